"""PySAT's CaDiCaL as a program with competition output.

Usage: pysat_cadical.py FILE SEED
"""

import sys

from pysat.formula import CNF
from pysat.solvers import Cadical195


def main(path: str, seed: int) -> int:
    solver = Cadical195()
    solver.configure({"seed": seed})
    solver.append_formula(CNF(from_file=path).clauses)
    if not solver.solve():
        print("s UNSATISFIABLE")
        return 20
    print("s SATISFIABLE\nv", " ".join(map(str, solver.get_model())), 0)
    return 10


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], int(sys.argv[2])))
