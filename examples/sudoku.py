"""Solve a sudoku, then prove that it has no other solution."""

from parsolve import cp

PUZZLE = """
8...1..6.
3........
.975.84..
6...3....
.....71..
..8...5.4
1.9.4....
.7...128.
...7.3...
"""

model = cp.Model()
grid = model.int_vars((9, 9), 1, 9, name="grid")
boxes = grid.reshape(3, 3, 3, 3).swapaxes(1, 2).reshape(9, 9)
model.add(cp.all_different(unit) for unit in [*grid, *grid.T, *boxes])
for cell, given in zip(grid.flat, "".join(PUZZLE.split()), strict=True):
    if given != ".":
        model.add(cell == int(given))

for row in model.solve()[grid]:
    print(*row)
print("The solution is unique." if model.count() == 1 else "There are other solutions.")
