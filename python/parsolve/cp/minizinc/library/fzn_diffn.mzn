include "parsolve_diffn.mzn";

predicate fzn_diffn(
    array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx, array[int] of var int: dy
) =
    parsolve_diffn(x, y, dx, dy, array1d(index_set(x), [true | i in index_set(x)]));
