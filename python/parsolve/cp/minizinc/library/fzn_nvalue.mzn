include "parsolve.mzn";

predicate fzn_nvalue(var int: n, array[int] of var int: xs) =
    parsolve_nvalue(n, xs);
