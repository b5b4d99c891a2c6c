include "parsolve.mzn";

predicate fzn_disjunctive_opt(array[int] of var opt int: start, array[int] of var int: duration) =
    parsolve_no_overlap(
        [deopt(time) | time in start], duration,
        [occurs(start[i]) /\ duration[i] > 0 | i in index_set(start)]);

predicate fzn_disjunctive_opt_imp(array[int] of var opt int: start, array[int] of var int: duration,
    var bool: b) =
    parsolve_no_overlap_imp(
        [deopt(time) | time in start], duration,
        [occurs(start[i]) /\ duration[i] > 0 | i in index_set(start)], b);
