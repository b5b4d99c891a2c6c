"""Solve a sudoku, then prove that it has no other solution."""

from itertools import combinations, product

import parsolve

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
NINE = range(9)


def holds(row, column, digit):
    """The variable which says that a cell holds a digit, all three counted from 0."""
    return 81 * row + 9 * column + digit + 1


def rules():
    """Each cell has exactly one digit, and each row, column and box has each digit once."""
    for a, b in product(NINE, NINE):
        for group in (
            [holds(a, b, digit) for digit in NINE],
            [holds(a, column, b) for column in NINE],
            [holds(row, a, b) for row in NINE],
            [holds(a // 3 * 3 + cell // 3, a % 3 * 3 + cell % 3, b) for cell in NINE],
        ):
            yield group
            yield from ([-x, -y] for x, y in combinations(group, 2))


def main():
    clues = [
        holds(row, column, int(mark) - 1)
        for row, marks in enumerate(PUZZLE.split())
        for column, mark in enumerate(marks)
        if mark != "."
    ]
    result = parsolve.solve(rules(), assumptions=clues)
    if not result:
        print(f"There is no solution: {len(result.core)} of the clues conflict.")
        return

    chosen = [literal for literal in result.model if literal > 0]
    digits = [(variable - 1) % 9 + 1 for variable in chosen]
    for row in NINE:
        print(*digits[9 * row : 9 * row + 9])

    differs = [-variable for variable in chosen]
    another = parsolve.solve([*rules(), differs], assumptions=clues)
    print("There are other solutions." if another else "The solution is unique.")


if __name__ == "__main__":
    main()
