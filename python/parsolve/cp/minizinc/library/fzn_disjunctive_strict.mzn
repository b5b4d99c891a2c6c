include "parsolve.mzn";

predicate fzn_disjunctive_strict(array[int] of var int: start, array[int] of var int: duration) =
    parsolve_no_overlap(start, duration, [true | taken in duration]);

predicate fzn_disjunctive_strict_imp(array[int] of var int: start, array[int] of var int: duration,
    var bool: b) =
    parsolve_no_overlap_imp(start, duration, [true | taken in duration], b);
