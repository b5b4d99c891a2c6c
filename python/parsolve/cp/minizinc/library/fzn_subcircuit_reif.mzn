include "parsolve.mzn";

predicate fzn_subcircuit_reif(array[int] of var int: x, var bool: b) =
    if length(x) = 0 then b else parsolve_routes_reif(x, min(index_set(x)), 0, true, [], [], [], [], [], [], b) endif;
