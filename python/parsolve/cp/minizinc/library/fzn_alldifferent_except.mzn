include "parsolve.mzn";

predicate fzn_alldifferent_except(array[int] of var int: vs, set of int: S) =
    parsolve_all_different_except(vs, S);

predicate fzn_alldifferent_except_imp(array[int] of var int: vs, set of int: S, var bool: b) =
    parsolve_all_different_except_imp(vs, S, b);
