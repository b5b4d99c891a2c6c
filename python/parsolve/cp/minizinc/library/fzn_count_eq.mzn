include "parsolve.mzn";

% For a constant, a sum says all, and shares its comparisons with the rest of the model.
predicate fzn_count_eq(array[int] of var int: x, var int: y, var int: c) =
    if is_fixed(y) then c = sum(item in x)(item = y) else parsolve_count(c, x, y) endif;
