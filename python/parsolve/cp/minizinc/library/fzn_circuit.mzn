include "parsolve.mzn";

predicate fzn_circuit(array[int] of var int: x) =
    length(x) > 1 /\ parsolve_circuit(x, min(index_set(x)));
