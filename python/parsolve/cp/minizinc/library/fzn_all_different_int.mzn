include "parsolve.mzn";

predicate fzn_all_different_int(array[int] of var int: xs) =
    parsolve_all_different(xs);

predicate fzn_all_different_int_imp(array[int] of var int: xs, var bool: b) =
    parsolve_all_different_imp(xs, b);
