include "parsolve.mzn";

predicate fzn_maximum_arg_int(array[int] of var int: x, var int: z) =
    parsolve_arg_max(z - min(index_set(x)), x);
