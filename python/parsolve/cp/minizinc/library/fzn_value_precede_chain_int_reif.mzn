include "parsolve.mzn";

predicate fzn_value_precede_chain_int_reif(array[int] of int: T, array[int] of var int: X, var bool: b) =
    parsolve_value_precede_reif(X, T, b);
