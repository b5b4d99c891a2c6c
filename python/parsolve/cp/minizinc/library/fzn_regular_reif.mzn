% State 0 rejects, and a value that is no symbol leads there.
predicate fzn_regular_reif(array[int] of var int: x, int: states, int: symbols,
        array[int, int] of int: steps, int: start, set of int: accepting, var bool: b) =
    let {
        array[int] of var int: word = array1d(x);
        array[int, int] of int: next = array2d(0..states, 0..symbols + 1, [
            if q > 0 /\ s in 1..symbols then steps[q, s] else 0 endif
            | q in 0..states, s in 0..symbols + 1
        ]);
        array[0..length(x)] of var 0..states: at;
    } in
    at[0] = start /\
    forall(k in 1..length(x))(at[k] = next[at[k - 1], max(0, min(symbols + 1, word[k]))]) /\
    (b <-> at[length(x)] in accepting);
