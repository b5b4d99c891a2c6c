include "parsolve.mzn";

predicate fzn_alldifferent_except(array[int] of var int: xs, set of int: except) =
    parsolve_all_different_except(xs, except);

predicate fzn_alldifferent_except_imp(array[int] of var int: xs, set of int: except, var bool: b) =
    parsolve_all_different_except_imp(xs, except, b);
