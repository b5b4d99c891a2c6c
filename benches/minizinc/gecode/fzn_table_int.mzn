% Gecode 6.2 files its globals under names that MiniZinc 2.6 no longer looks for.
predicate gecode_table_int(array[int] of var int: x, array[int] of int: rows);
predicate fzn_table_int(array[int] of var int: x, array[int, int] of int: rows) =
    gecode_table_int(x, array1d(rows));
