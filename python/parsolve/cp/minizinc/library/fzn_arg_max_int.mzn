include "parsolve.mzn";

predicate fzn_maximum_arg_int(array[int] of var int: xs, var int: idx) =
    parsolve_arg_max(idx - min(index_set(xs)), xs);
