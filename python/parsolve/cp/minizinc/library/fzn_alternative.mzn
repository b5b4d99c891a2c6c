include "parsolve.mzn";

predicate fzn_alternative(var opt int: span_start, var int: span_duration, array[int] of var opt int: start,
    array[int] of var int: duration) =
    (absent(span_start) -> span_duration = 0) /\ parsolve_alternative(
        [deopt(time) | time in [span_start] ++ start], [span_duration] ++ duration,
        [occurs(time) | time in [span_start] ++ start]);
