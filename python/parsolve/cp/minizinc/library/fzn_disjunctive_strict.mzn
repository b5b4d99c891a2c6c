include "parsolve.mzn";

predicate fzn_disjunctive_strict(array[int] of var int: s, array[int] of var int: d) =
    parsolve_no_overlap(s, d, [true | duration in d]);

predicate fzn_disjunctive_strict_imp(array[int] of var int: s, array[int] of var int: d, var bool: b) =
    parsolve_no_overlap_imp(s, d, [true | duration in d], b);
