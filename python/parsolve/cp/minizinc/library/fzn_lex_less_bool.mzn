include "parsolve.mzn";

predicate fzn_lex_less_bool(array[int] of var bool: xs, array[int] of var bool: ys) =
    parsolve_lex(xs, ys, true);

predicate fzn_lex_less_bool_imp(array[int] of var bool: xs, array[int] of var bool: ys, var bool: c) =
    parsolve_lex_imp(xs, ys, true, c);
