% Random tables of four columns, too many to satisfy.
include "table.mzn";
include "noise.mzn";

int: variables = 22;
int: values = 7;
int: tables = 44;
int: percent = 35;

array[0..variables - 1] of var 0..values - 1: x;

constraint forall(t in 1..tables)(
    let {
        array[int] of int: order = arg_sort([noise(t, -v, 1000000) | v in 1..variables]);
        array[int] of int: rows = [
            row div pow(values, column) mod values
            | row in 0..pow(values, 4) - 1, column in 0..3 where noise(t, row, 100) < percent
        ];
    } in table([x[order[c] - 1] | c in 1..4], array2d(1..length(rows) div 4, 1..4, rows))
);

solve :: int_search(x, first_fail, indomain_min) satisfy;
