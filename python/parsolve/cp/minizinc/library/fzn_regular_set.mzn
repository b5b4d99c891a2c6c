include "parsolve.mzn";

predicate fzn_regular_set(
    array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0, set of int: F) =
    parsolve_regular([symbol - min(S) + 1 | symbol in xs], card(S), array1d(d), q0, F);

predicate fzn_regular_set_imp(array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d,
    int: q0, set of int: F, var bool: b) =
    parsolve_regular_imp([symbol - min(S) + 1 | symbol in xs], card(S), array1d(d), q0, F, b);

% MiniZinc declares this older name, and from version 2.10 on refuses a library that has no body for it.
predicate fzn_regular(
    array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0, set of int: F) =
    fzn_regular_set(xs, Q, S, d, q0, F);
