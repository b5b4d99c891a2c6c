include "parsolve.mzn";

predicate fzn_cumulative_opt(
    array[int] of var opt int: s, array[int] of var int: d, array[int] of var int: r, var int: b) =
    parsolve_cumulative([deopt(start) | start in s], d, [occurs(start) | start in s], r, b);

predicate fzn_cumulative_opt_imp(array[int] of var opt int: s, array[int] of var int: d,
    array[int] of var int: r, var int: b, var bool: bb) =
    parsolve_cumulative_imp([deopt(start) | start in s], d, [occurs(start) | start in s], r, b, bb);
