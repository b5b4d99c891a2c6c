include "parsolve.mzn";

predicate fzn_disjunctive_strict_opt(array[int] of var opt int: start, array[int] of var int: duration) =
    parsolve_no_overlap([deopt(time) | time in start], duration, [occurs(time) | time in start]);

predicate fzn_disjunctive_strict_opt_imp(array[int] of var opt int: start, array[int] of var int: duration,
    var bool: b) =
    parsolve_no_overlap_imp([deopt(time) | time in start], duration, [occurs(time) | time in start], b);
