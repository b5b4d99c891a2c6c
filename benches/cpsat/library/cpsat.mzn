% What builder.py states besides the built-ins. A task or box counts only where `present` holds.
predicate cpsat_circuit(array[int] of var int: x, int: first, bool: loops);
predicate cpsat_inverse(array[int] of var int: f, int: f_first,
    array[int] of var int: g, int: g_first);
predicate cpsat_table(array[int] of var int: x, array[int] of int: cells);
predicate cpsat_regular(array[int] of var int: x, int: symbols, array[int] of int: moves,
    int: start, set of int: final);
predicate cpsat_no_overlap(array[int] of var int: s, array[int] of var int: d,
    array[int] of var bool: present);
predicate cpsat_cumulative(array[int] of var int: s, array[int] of var int: d,
    array[int] of var bool: present, array[int] of var int: r, var int: b);
predicate cpsat_diffn(array[int] of var int: x, array[int] of var int: y,
    array[int] of var int: dx, array[int] of var int: dy, array[int] of var bool: present);
