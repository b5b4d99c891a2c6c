include "parsolve.mzn";

% No node is its own successor in MiniZinc, so a single one has no circuit.
predicate fzn_circuit(array[int] of var int: x) =
    if length(x) > 1 then parsolve_circuit(x, min(index_set(x))) else length(x) = 0 endif;

predicate fzn_circuit_imp(array[int] of var int: x, var bool: b) =
    if length(x) > 1 then parsolve_circuit_imp(x, min(index_set(x)), b)
    else b -> length(x) = 0 endif;
