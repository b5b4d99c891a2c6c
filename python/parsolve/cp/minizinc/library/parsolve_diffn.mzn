include "parsolve.mzn";

% MiniZinc allows a negative size, which parsolve's own constraint does not.
predicate parsolve_diffn(
    array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx,
    array[int] of var int: dy, array[int] of var bool: present
) =
    if forall(size in dx ++ dy)(has_bounds(size) /\ lb(size) >= 0)
    then parsolve_no_overlap_2d(x, y, dx, dy, present)
    else forall(i, j in index_set(x) where i < j)(
        present[i] /\ present[j] ->
            x[i] + dx[i] <= x[j] \/ x[j] + dx[j] <= x[i] \/ y[i] + dy[i] <= y[j] \/ y[j] + dy[j] <= y[i])
    endif;
