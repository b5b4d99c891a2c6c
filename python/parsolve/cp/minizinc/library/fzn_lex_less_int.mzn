include "parsolve.mzn";

predicate fzn_lex_less_int(array[int] of var int: x, array[int] of var int: y) =
    parsolve_lex(x, y, true);

predicate fzn_lex_less_int_imp(array[int] of var int: x, array[int] of var int: y, var bool: c) =
    parsolve_lex_imp(x, y, true, c);
