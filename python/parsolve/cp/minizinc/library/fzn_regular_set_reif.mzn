% State 0 rejects, and a value that is no symbol leads there.
predicate fzn_regular_set_reif(array[int] of var int: xs, int: Q, set of int: S,
        array[int, int] of int: d, int: q0, set of int: F, var bool: b) =
    let {
        array[int] of var int: word = array1d(xs);
        set of int: values = min(S) - 1..max(S) + 1;
        array[int, int] of int: next = array2d(0..Q, values, [
            if q > 0 /\ s in S then d[q, s] else 0 endif | q in 0..Q, s in values
        ]);
        array[0..length(xs)] of var 0..Q: at;
    } in
    at[0] = q0 /\
    forall(k in 1..length(xs))(
        at[k] = next[at[k - 1], max(min(values), min(max(values), word[k]))]) /\
    (b <-> at[length(xs)] in F);
