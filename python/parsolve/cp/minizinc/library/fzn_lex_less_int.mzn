include "parsolve.mzn";

predicate fzn_lex_less_int(array[int] of var int: xs, array[int] of var int: ys) =
    parsolve_lex(xs, ys, true);

predicate fzn_lex_less_int_imp(array[int] of var int: xs, array[int] of var int: ys, var bool: c) =
    parsolve_lex_imp(xs, ys, true, c);
