include "parsolve.mzn";

% For a constant, a sum says all, and shares its comparisons with the rest of the model.
predicate fzn_count_eq(array[int] of var int: xs, var int: value, var int: n) =
    if is_fixed(value) then n = sum(item in xs)(item = value) else parsolve_count(n, xs, value) endif;
