% The constraints that parsolve takes whole.

predicate parsolve_all_different(array[int] of var int: x);
predicate parsolve_all_different_except(array[int] of var int: x, set of int: exceptions);
predicate parsolve_nvalue(var int: count, array[int] of var int: x);
predicate parsolve_table(array[int] of var int: x, array[int] of int: rows);
predicate parsolve_regular(
    array[int] of var int: x, int: symbols, array[int] of int: next, int: start, set of int: accepting);
predicate parsolve_circuit(array[int] of var int: x, int: first);
predicate parsolve_inverse(array[int] of var int: f, int: f_first, array[int] of var int: g, int: g_first);
predicate parsolve_cardinality(
    array[int] of var int: x, array[int] of int: values, array[int] of var int: counts);
predicate parsolve_lex(array[int] of var int: x, array[int] of var int: y, bool: is_strict);
predicate parsolve_no_overlap(
    array[int] of var int: starts, array[int] of var int: durations, array[int] of var bool: present);
predicate parsolve_cumulative(
    array[int] of var int: starts, array[int] of var int: durations, array[int] of var bool: present,
    array[int] of var int: demands, var int: capacity);
predicate parsolve_no_overlap_2d(
    array[int] of var int: xs, array[int] of var int: ys, array[int] of var int: widths,
    array[int] of var int: heights, array[int] of var bool: present);
predicate parsolve_reservoir(
    array[int] of var int: times, array[int] of var int: changes, var int: lowest, var int: highest);
predicate parsolve_bin_packing(
    array[int] of var int: bins, int: first, array[int] of int: sizes, array[int] of var int: limits,
    bool: is_exact);
predicate parsolve_count(var int: count, array[int] of var int: x, var int: value);
predicate parsolve_value_precede(array[int] of var int: x, array[int] of int: values);
% These two count the index from 0.
predicate parsolve_arg_max(var int: index, array[int] of var int: x);
predicate parsolve_arg_min(var int: index, array[int] of var int: x);
