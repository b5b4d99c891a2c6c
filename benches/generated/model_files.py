"""Seeded covering problems of any size, as the text of each format."""

import json
from random import Random

TERMS_PER_ROW = 20


def covering(terms, seed=1):
    """The cost of each column, and each row as its columns with their coefficients."""
    random, count = Random(seed), terms // 10
    costs = [random.randint(1, 999) for _ in range(count)]
    rows = [
        [(column, random.randint(1, 99)) for column in random.sample(range(count), TERMS_PER_ROW)]
        for _ in range(terms // TERMS_PER_ROW)
    ]
    return costs, rows


def _sum(terms):
    return " ".join(f"+{coefficient} x{column + 1}" for column, coefficient in terms)


def mps(costs, rows):
    columns = [[f"    x{at + 1}  cost  {cost}"] for at, cost in enumerate(costs)]
    for number, row in enumerate(rows):
        for column, coefficient in row:
            columns[column].append(f"    x{column + 1}  r{number}  {coefficient}")
    yield from ("NAME covering", "ROWS", " N  cost", *(f" G  r{at}" for at in range(len(rows))))
    yield from ("COLUMNS", *(line for lines in columns for line in lines))
    yield from ("RHS", *(f"    RHS  r{at}  100" for at in range(len(rows))))
    yield from ("BOUNDS", *(f" BV BND  x{at + 1}" for at in range(len(costs))), "ENDATA")


def lp(costs, rows):
    yield from ("Minimize", " cost:", *(f" {_sum([term])}" for term in enumerate(costs)))
    yield from ("Subject To", *(f" r{at}: {_sum(row)} >= 100" for at, row in enumerate(rows)))
    yield from ("Binaries", *(f" x{at + 1}" for at in range(len(costs))), "End")


def opb(costs, rows):
    yield f"* #variable= {len(costs)} #constraint= {len(rows)}"
    yield f"min: {_sum(enumerate(costs))} ;"
    yield from (f"{_sum(row)} >= 100 ;" for row in rows)


def flatzinc_json(costs, rows):
    def constraint(row):
        arguments = [[-value for _, value in row], [f"x{column}" for column, _ in row], -100]
        return {"id": "int_lin_le", "args": arguments}

    variables = {f"x{at}": {"type": "int", "domain": [[0, 1]]} for at in range(len(costs))}
    parts = {"variables": variables, "constraints": list(map(constraint, rows))}
    yield json.dumps(parts | {"solve": {"method": "satisfy"}})


#: By the suffixes of their files.
WRITERS = {"mps": mps, "lp": lp, "opb": opb, "fzn.json": flatzinc_json}
