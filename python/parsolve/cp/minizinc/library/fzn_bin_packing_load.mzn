include "parsolve.mzn";

predicate fzn_bin_packing_load(array[int] of var int: load, array[int] of var int: bin,
    array[int] of int: weight) =
    parsolve_bin_packing(bin, if length(load) = 0 then 0 else min(index_set(load)) endif, weight, load, true);
