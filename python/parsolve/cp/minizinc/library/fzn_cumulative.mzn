include "parsolve.mzn";

predicate fzn_cumulative(
    array[int] of var int: s, array[int] of var int: d, array[int] of var int: r, var int: b) =
    parsolve_cumulative(s, d, [true | start in s], r, b);

predicate fzn_cumulative_imp(array[int] of var int: s, array[int] of var int: d, array[int] of var int: r,
    var int: b, var bool: bb) =
    parsolve_cumulative_imp(s, d, [true | start in s], r, b, bb);
