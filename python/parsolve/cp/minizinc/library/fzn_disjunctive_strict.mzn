include "parsolve.mzn";

predicate fzn_disjunctive_strict(array[int] of var int: s, array[int] of var int: d) =
    parsolve_no_overlap(s, d, [true | duration in d]);
