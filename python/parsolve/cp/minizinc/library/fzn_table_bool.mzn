include "parsolve.mzn";

predicate fzn_table_bool(array[int] of var bool: x, array[int, int] of bool: rows) =
    parsolve_table(x, array1d(rows));
