include "parsolve.mzn";

% A table for each step keeps only the symbols that lie on a path, which indexing would not.
predicate fzn_cost_regular(array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0,
    set of int: F, array[int, int] of int: cost, var int: total_cost) =
    let {
        array[int] of var int: word = array1d(xs);
        array[0..length(xs)] of var 1..Q: at;
        array[1..length(xs)] of var min(cost)..max(cost): paid;
        array[int] of int: rows =
            [[q, s, d[q, s], cost[q, s]][k] | q in 1..Q, s in 1..S where d[q, s] > 0, k in 1..4];
    } in
    at[0] = q0 /\ at[length(xs)] in F /\ total_cost = sum(paid) /\
    forall(k in 1..length(xs))(parsolve_table([at[k - 1], word[k], at[k], paid[k]], rows));
