include "parsolve.mzn";

predicate fzn_disjunctive_strict_opt(array[int] of var opt int: s, array[int] of var int: d) =
    parsolve_no_overlap([deopt(start) | start in s], d, [occurs(start) | start in s]);

predicate fzn_disjunctive_strict_opt_imp(array[int] of var opt int: s, array[int] of var int: d,
    var bool: b) =
    parsolve_no_overlap_imp([deopt(start) | start in s], d, [occurs(start) | start in s], b);
