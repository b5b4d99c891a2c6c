include "parsolve.mzn";

% A diagram with a node for each step and state needs no variables for the states.
predicate fzn_regular_nfa(array[int] of var int: xs, int: Q, int: S, array[int, int] of set of int: d,
    int: q0, set of int: F) =
    let {
        int: n = length(xs);
        array[int] of int: edges = [
            [if k = 1 then 1 else (k - 1) * Q + q endif, s, if k = n then 0 else k * Q + r endif][part]
            | k in 1..n, q in 1..Q where k > 1 \/ q = q0, s in 1..S, r in d[q, s] where k < n \/ r in F,
            part in 1..3];
        set of int: all = 1..length(edges) div 3;
    } in
    if n = 0 then q0 in F
    else parsolve_mdd(array1d(xs), [edges[3 * e - 2] | e in all], [{edges[3 * e - 1]} | e in all],
        [edges[3 * e] | e in all])
    endif;
