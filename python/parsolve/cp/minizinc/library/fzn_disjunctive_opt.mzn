include "parsolve.mzn";

predicate fzn_disjunctive_opt(array[int] of var opt int: s, array[int] of var int: d) =
    parsolve_no_overlap(
        [deopt(start) | start in s], d, [occurs(s[i]) /\ d[i] > 0 | i in index_set(s)]);

predicate fzn_disjunctive_opt_imp(array[int] of var opt int: s, array[int] of var int: d, var bool: b) =
    parsolve_no_overlap_imp(
        [deopt(start) | start in s], d, [occurs(s[i]) /\ d[i] > 0 | i in index_set(s)], b);
