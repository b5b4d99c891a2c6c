include "parsolve.mzn";

predicate fzn_cumulative(
    array[int] of var int: start, array[int] of var int: duration, array[int] of var int: resource,
        var int: capacity) =
    parsolve_cumulative(start, duration, [true | time in start], resource, capacity);

predicate fzn_cumulative_imp(array[int] of var int: start, array[int] of var int: duration,
    array[int] of var int: resource,
    var int: capacity, var bool: bb) =
    parsolve_cumulative_imp(start, duration, [true | time in start], resource, capacity, bb);
