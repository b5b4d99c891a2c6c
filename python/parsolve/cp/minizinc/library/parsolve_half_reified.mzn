% Where a condition only ever needs to be true, its Boolean implies it, and not the other way round.
% Only sums have such forms here. A comparison with a constant, or a clause, costs no more if it is
% reified, since it is then itself a literal.

% If `holds`, the sum is at most the bound (relation 0), equals it (1), or differs from it (2).
predicate parsolve_sum_if(
    array[int] of int: weights, array[int] of var int: x, int: relation, int: bound, var bool: holds);

predicate int_lin_le_imp(array[int] of int: as, array[int] of var int: xs, int: y, var bool: b) =
    parsolve_sum_if(as, xs, 0, y, b);
predicate int_lin_eq_imp(array[int] of int: as, array[int] of var int: xs, int: y, var bool: b) =
    parsolve_sum_if(as, xs, 1, y, b);
predicate int_lin_ne_imp(array[int] of int: as, array[int] of var int: xs, int: y, var bool: b) =
    parsolve_sum_if(as, xs, 2, y, b);
