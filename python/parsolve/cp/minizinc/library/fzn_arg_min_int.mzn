include "parsolve.mzn";

predicate fzn_minimum_arg_int(array[int] of var int: xs, var int: idx) =
    parsolve_arg_min(idx - min(index_set(xs)), xs);
