% Gecode 6.2 files its globals under names that MiniZinc 2.6 no longer looks for.
predicate all_different_int(array[int] of var int: x);
predicate fzn_all_different_int(array[int] of var int: x) = all_different_int(x);
