include "parsolve.mzn";

predicate fzn_disjunctive(array[int] of var int: s, array[int] of var int: d) =
    parsolve_no_overlap(s, d, [duration > 0 | duration in d]);

predicate fzn_disjunctive_imp(array[int] of var int: s, array[int] of var int: d, var bool: b) =
    parsolve_no_overlap_imp(s, d, [duration > 0 | duration in d], b);
