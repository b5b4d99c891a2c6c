% The shortest tour of random cities.
include "circuit.mzn";
include "noise.mzn";

int: cities = 24;

function int: distance(int: a, int: b) =
    sum(axis in 1..2)(abs(noise(a, axis, 100) - noise(b, axis, 100)));

array[1..cities] of var 1..cities: next;
array[1..cities] of var 0..200: leg;

constraint circuit(next);
constraint forall(a in 1..cities)(leg[a] = [distance(a, b) | b in 1..cities][next[a]]);

solve :: seq_search([
    int_search(leg, max_regret, indomain_min), int_search(next, input_order, indomain_min)
]) minimize sum(leg);
