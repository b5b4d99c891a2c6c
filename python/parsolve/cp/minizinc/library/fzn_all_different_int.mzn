include "parsolve.mzn";

predicate fzn_all_different_int(array[int] of var int: x) =
    parsolve_all_different(x);

predicate fzn_all_different_int_imp(array[int] of var int: x, var bool: b) =
    parsolve_all_different_imp(x, b);
