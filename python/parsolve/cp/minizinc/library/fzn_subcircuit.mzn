include "parsolve.mzn";

predicate fzn_subcircuit(array[int] of var int: xs) =
    if length(xs) = 0 then true
    else parsolve_routes(xs, min(index_set(xs)), 0, true, [], [], [], [], [], []) endif;
