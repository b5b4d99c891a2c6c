include "parsolve.mzn";

predicate fzn_disjunctive(array[int] of var int: start, array[int] of var int: duration) =
    parsolve_no_overlap(start, duration, [taken > 0 | taken in duration]);

predicate fzn_disjunctive_imp(array[int] of var int: start, array[int] of var int: duration, var bool: b) =
    parsolve_no_overlap_imp(start, duration, [taken > 0 | taken in duration], b);
