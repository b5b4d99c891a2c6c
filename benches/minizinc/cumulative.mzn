% The schedule with the least waiting, for a random project with three resources.
include "cumulative.mzn";
include "noise.mzn";

int: tasks = 16;

array[1..tasks] of int: duration = [1 + noise(t, 0, 6) | t in 1..tasks];
array[1..tasks] of var 0..sum(duration): start;

constraint forall(r in 1..3)(cumulative(start, duration, [noise(t, r, 7) | t in 1..tasks], 14));
constraint forall(a, b in 1..tasks where a < b /\ noise(-a, b, 100) < 12)(
    start[a] + duration[a] <= start[b]
);

solve :: int_search(start, input_order, indomain_min) minimize sum(start);
