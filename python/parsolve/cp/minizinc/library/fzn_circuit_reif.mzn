% A walk from the first node comes back after as many steps as there are nodes, and no sooner.
predicate fzn_circuit_reif(array[int] of var int: xs, var bool: b) =
    if length(xs) <= 1 then b = (length(xs) = 0) else let {
        set of int: nodes = index_set(xs);
        int: n = length(xs);
        array[nodes] of var nodes: next =
            array1d(nodes, [max(min(nodes), min(max(nodes), node)) | node in xs]);
        array[0..n] of var nodes: at;
    } in
    at[0] = min(nodes) /\ forall(k in 1..n)(at[k] = next[at[k - 1]]) /\
    (b <-> forall(i in nodes)(next[i] = xs[i]) /\
        at[n] = at[0] /\ forall(k in 1..n - 1)(at[k] != at[0]))
    endif;
