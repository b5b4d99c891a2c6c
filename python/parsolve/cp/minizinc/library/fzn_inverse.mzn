include "parsolve.mzn";

predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
    if length(f) = 0 \/ length(invf) = 0 then length(f) = length(invf)
    else parsolve_inverse(f, min(index_set(f)), invf, min(index_set(invf))) endif;

predicate fzn_inverse_imp(array[int] of var int: f, array[int] of var int: invf, var bool: b) =
    if length(f) = 0 \/ length(invf) = 0 then b -> length(f) = length(invf)
    else parsolve_inverse_imp(f, min(index_set(f)), invf, min(index_set(invf)), b) endif;
