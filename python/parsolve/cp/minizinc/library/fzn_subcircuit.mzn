include "parsolve.mzn";

predicate fzn_subcircuit(array[int] of var int: x) =
    if length(x) = 0 then true
    else parsolve_routes(x, min(index_set(x)), 0, true, [], [], [], [], [], []) endif;
