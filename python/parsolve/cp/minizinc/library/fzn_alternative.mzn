include "parsolve.mzn";

predicate fzn_alternative(var opt int: s0, var int: d0, array[int] of var opt int: s, array[int] of var int: d) =
    (absent(s0) -> d0 = 0) /\ parsolve_alternative(
        [deopt(start) | start in [s0] ++ s], [d0] ++ d, [occurs(start) | start in [s0] ++ s]);
