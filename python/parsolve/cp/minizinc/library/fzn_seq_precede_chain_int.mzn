include "parsolve.mzn";

predicate fzn_seq_precede_chain_int(array[int] of var int: xs) =
    if length(xs) = 0 then true
    else let { int: most = min(length(xs),
        if forall(item in xs)(has_bounds(item)) then ub_array(xs) else length(xs) endif) } in
        forall(item in xs)(item <= most) /\ parsolve_value_precede(xs, [value | value in 1..most])
    endif;
