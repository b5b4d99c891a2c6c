% A grid whose rows and columns must each pass a random automaton of their own.
include "regular.mzn";
include "noise.mzn";

int: size = 15;
int: states = 20;
int: symbols = 4;
int: percent = 51;

array[1..size, 1..size] of var 1..symbols: grid;

predicate passes(array[int] of var int: line, int: own) =
    let {
        array[int] of int: next = [
            if noise(own, edge, 100) < percent then 1 + noise(-own, edge, states) else 0 endif
            | edge in 1..states * symbols
        ];
        array[int, int] of int: steps = array2d(
            0..states, 1..symbols, [1 + noise(own, -s, states) | s in 1..symbols] ++ next);
    } in regular(
        line, states + 1, symbols,
        array2d(1..states + 1, 1..symbols, [if to > 0 then to + 1 else 0 endif | to in steps]),
        1, 1..states + 1);

constraint forall(i in 1..size)(passes(grid[i, ..], i) /\ passes(grid[.., i], size + i));

solve :: int_search(array1d(grid), input_order, indomain_min) minimize sum(grid);
