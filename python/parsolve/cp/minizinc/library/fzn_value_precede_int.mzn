include "parsolve.mzn";

predicate fzn_value_precede_int(int: s, int: t, array[int] of var int: x) =
    parsolve_value_precede(x, [s, t]);
