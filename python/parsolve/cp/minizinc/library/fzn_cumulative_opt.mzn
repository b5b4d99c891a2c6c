include "parsolve.mzn";

predicate fzn_cumulative_opt(
    array[int] of var opt int: start, array[int] of var int: duration, array[int] of var int: resource,
        var int: capacity) =
    parsolve_cumulative([deopt(time) | time in start], duration, [occurs(time) | time in start], resource,
        capacity);

predicate fzn_cumulative_opt_imp(array[int] of var opt int: start, array[int] of var int: duration,
    array[int] of var int: resource, var int: capacity, var bool: bb) =
    parsolve_cumulative_imp([deopt(time) | time in start], duration, [occurs(time) | time in start], resource,
        capacity, bb);
