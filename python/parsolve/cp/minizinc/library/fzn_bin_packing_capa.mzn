include "parsolve.mzn";

predicate fzn_bin_packing_capa(array[int] of int: c, array[int] of var int: bin, array[int] of int: w) =
    parsolve_bin_packing(bin, if length(c) = 0 then 0 else min(index_set(c)) endif, w, c, false);

predicate fzn_bin_packing_capa_imp(array[int] of int: c, array[int] of var int: bin, array[int] of int: w,
    var bool: b) =
    parsolve_bin_packing_imp(bin, if length(c) = 0 then 0 else min(index_set(c)) endif, w, c, false, b);
