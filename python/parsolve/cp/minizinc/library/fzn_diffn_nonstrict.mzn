include "parsolve_diffn.mzn";

predicate fzn_diffn_nonstrict(
    array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx, array[int] of var int: dy
) =
    parsolve_diffn(x, y, dx, dy, array1d(index_set(x), [dx[i] != 0 /\ dy[i] != 0 | i in index_set(x)]));
