include "parsolve.mzn";

predicate fzn_disjunctive(array[int] of var int: s, array[int] of var int: d) =
    parsolve_no_overlap(s, d, [own > 0 | own in d]);
