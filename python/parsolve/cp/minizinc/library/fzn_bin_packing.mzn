include "parsolve.mzn";

predicate fzn_bin_packing(int: c, array[int] of var int: bin, array[int] of int: w) =
    if length(bin) = 0 then true
    else parsolve_bin_packing(bin, lb_array(bin), w, [c | b in lb_array(bin)..ub_array(bin)], false) endif;
