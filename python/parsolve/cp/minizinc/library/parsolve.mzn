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
predicate parsolve_mdd(
    array[int] of var int: x, array[int] of int: from, array[int] of set of int: labels,
        array[int] of int: to);
predicate parsolve_routes(
    array[int] of var int: successors, int: first, int: depots, bool: is_optional,
    array[int] of var int: loads, array[int] of int: demands, array[int] of var int: capacities,
    array[int] of var int: times, array[int] of int: durations, array[int] of var int: deadlines);
predicate parsolve_arc_circuit(
    array[int] of int: tails, array[int] of int: heads, array[int] of var bool: taken, bool: has_depot);
predicate parsolve_sequence(
    array[int] of var int: starts, array[int] of var int: durations, array[int] of var bool: present,
    array[int] of int: families, array[int] of int: setups);
% The first task is the whole, and the others are its options.
predicate parsolve_alternative(
    array[int] of var int: starts, array[int] of var int: durations, array[int] of var bool: present);

% Any of them can also be reified (`_reif`) or half-reified (`_imp`). The library uses these.
predicate parsolve_all_different_imp(array[int] of var int: x, var bool: holds);
predicate parsolve_all_different_except_imp(array[int] of var int: x, set of int: exceptions,
    var bool: holds);
predicate parsolve_bin_packing_imp(array[int] of var int: bins, int: first, array[int] of int: sizes,
    array[int] of var int: limits, bool: is_exact, var bool: holds);
predicate parsolve_circuit_imp(array[int] of var int: x, int: first, var bool: holds);
predicate parsolve_cumulative_imp(array[int] of var int: starts, array[int] of var int: durations,
    array[int] of var bool: present, array[int] of var int: demands, var int: capacity, var bool: holds);
predicate parsolve_inverse_imp(array[int] of var int: f, int: f_first, array[int] of var int: g,
    int: g_first, var bool: holds);
predicate parsolve_lex_imp(array[int] of var int: x, array[int] of var int: y, bool: is_strict,
    var bool: holds);
predicate parsolve_mdd_reif(array[int] of var int: x, array[int] of int: from,
    array[int] of set of int: labels, array[int] of int: to, var bool: holds);
predicate parsolve_no_overlap_imp(array[int] of var int: starts, array[int] of var int: durations,
    array[int] of var bool: present, var bool: holds);
predicate parsolve_regular_imp(array[int] of var int: x, int: symbols, array[int] of int: next, int: start,
    set of int: accepting, var bool: holds);
predicate parsolve_routes_reif(array[int] of var int: successors, int: first, int: depots,
    bool: is_optional, array[int] of var int: loads, array[int] of int: demands,
    array[int] of var int: capacities, array[int] of var int: times, array[int] of int: durations,
    array[int] of var int: deadlines, var bool: holds);
predicate parsolve_table_reif(array[int] of var int: x, array[int] of int: rows, var bool: holds);
predicate parsolve_value_precede_reif(array[int] of var int: x, array[int] of int: values, var bool: holds);
