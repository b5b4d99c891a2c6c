"""The digest that a checkpoint holds of a small model, stated in a line of Python or FlatZinc."""

import io
import json
import warnings

from parsolve import cp

FLATZINC_VARIABLES = """
var -3..4: x :: output_var; var 0..3: y :: output_var; var {1, 2, 4}: z :: output_var;
var 1..3: i :: output_var; var -99..99: r :: var_is_introduced;
var bool: a :: output_var; var bool: b :: output_var; var bool: c :: output_var;
"""


def digest_of(statement, path):
    path.unlink(missing_ok=True)
    settings = {"engine": "search", "checkpoint": path, "threads": 1}
    if statement.endswith(";"):
        goal = "" if "solve " in statement else "solve satisfy;"
        cp.FlatZinc(io.BytesIO(f"{FLATZINC_VARIABLES}{statement}{goal}".encode())).solve(**settings)
    else:
        m = cp.Model(relational=True) if "# relational" in statement else cp.Model()
        names = {"cp": cp, "m": m, "x": m.int_var(-3, 4), "y": m.int_var(0, 3)}
        names |= {"z": m.int_var([1, 2, 4]), "xs": m.int_vars(3, 0, 2)}
        names |= dict(zip("abc", m.bool_vars(3), strict=True))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            exec(statement, names)
        m.solve(branching=names.get("branching"), **settings)
    problem = path.read_text().splitlines()[1]
    return json.loads(problem.partition(" ")[2].rpartition(" ")[0])["digest"][:16]
