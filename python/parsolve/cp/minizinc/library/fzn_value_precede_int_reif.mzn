include "parsolve.mzn";

predicate fzn_value_precede_int_reif(int: s, int: t, array[int] of var int: x, var bool: b) =
    parsolve_value_precede_reif(x, [s, t], b);
