include "parsolve.mzn";

predicate fzn_minimum_arg_int(array[int] of var int: x, var int: z) =
    parsolve_arg_min(z - min(index_set(x)), x);
