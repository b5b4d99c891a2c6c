include "parsolve.mzn";

predicate fzn_subcircuit_reif(array[int] of var int: xs, var bool: b) =
    if length(xs) = 0 then b else parsolve_routes_reif(xs, min(index_set(xs)), 0, true, [], [], [], [], [],
        [], b) endif;
