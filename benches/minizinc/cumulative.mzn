% The shortest schedule of a random project with three resources.
include "cumulative.mzn";
include "noise.mzn";

int: tasks = 12;

array[1..tasks] of int: duration = [1 + noise(t, 0, 6) | t in 1..tasks];
array[1..tasks] of var 0..sum(duration): start;
var 0..sum(duration): makespan;

constraint forall(r in 1..3)(cumulative(start, duration, [noise(t, r, 7) | t in 1..tasks], 11));
constraint forall(a, b in 1..tasks where a < b /\ noise(-a, b, 100) < 12)(
    start[a] + duration[a] <= start[b]
);
constraint forall(t in 1..tasks)(start[t] + duration[t] <= makespan);

solve :: int_search(start ++ [makespan], input_order, indomain_min) minimize makespan;
