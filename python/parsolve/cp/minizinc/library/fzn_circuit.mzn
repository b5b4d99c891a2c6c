include "parsolve.mzn";

% No node is its own successor in MiniZinc, so a single one has no circuit.
predicate fzn_circuit(array[int] of var int: x) =
    if length(x) > 1 then parsolve_circuit(x, min(index_set(x))) else length(x) = 0 endif;
