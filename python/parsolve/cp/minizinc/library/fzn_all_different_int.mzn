include "parsolve.mzn";

predicate fzn_all_different_int(array[int] of var int: x) =
    parsolve_all_different(x);
