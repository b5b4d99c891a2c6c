include "parsolve.mzn";

predicate fzn_nvalue(var int: n, array[int] of var int: x) =
    parsolve_nvalue(n, x);
