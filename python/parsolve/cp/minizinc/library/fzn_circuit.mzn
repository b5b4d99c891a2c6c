include "parsolve.mzn";

% No node is its own successor in MiniZinc, so a single one has no circuit.
predicate fzn_circuit(array[int] of var int: xs) =
    if length(xs) > 1 then parsolve_circuit(xs, min(index_set(xs))) else length(xs) = 0 endif;

predicate fzn_circuit_imp(array[int] of var int: xs, var bool: b) =
    if length(xs) > 1 then parsolve_circuit_imp(xs, min(index_set(xs)), b)
    else b -> length(xs) = 0 endif;
