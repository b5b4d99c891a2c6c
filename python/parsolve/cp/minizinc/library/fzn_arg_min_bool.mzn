include "parsolve.mzn";

predicate fzn_minimum_arg_bool(array[int] of var bool: xs, var int: idx) =
    parsolve_arg_min(idx - min(index_set(xs)), xs);
