include "parsolve.mzn";

predicate fzn_lex_less_bool(array[int] of var bool: x, array[int] of var bool: y) =
    parsolve_lex(x, y, true);

predicate fzn_lex_less_bool_imp(array[int] of var bool: x, array[int] of var bool: y, var bool: c) =
    parsolve_lex_imp(x, y, true, c);
