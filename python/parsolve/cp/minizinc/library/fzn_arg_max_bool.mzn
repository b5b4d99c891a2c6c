include "parsolve.mzn";

predicate fzn_maximum_arg_bool(array[int] of var bool: xs, var int: idx) =
    parsolve_arg_max(idx - min(index_set(xs)), xs);
