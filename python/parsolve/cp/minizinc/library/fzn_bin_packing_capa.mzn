include "parsolve.mzn";

predicate fzn_bin_packing_capa(array[int] of int: capacity, array[int] of var int: bin,
    array[int] of int: weight) =
    parsolve_bin_packing(bin, if length(capacity) = 0 then 0 else min(index_set(capacity)) endif, weight,
        capacity, false);

predicate fzn_bin_packing_capa_imp(array[int] of int: capacity, array[int] of var int: bin,
    array[int] of int: weight,
    var bool: b) =
    parsolve_bin_packing_imp(bin, if length(capacity) = 0 then 0 else min(index_set(capacity)) endif, weight,
        capacity, false, b);
