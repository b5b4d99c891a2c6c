"""Each built-in of FlatZinc has the solutions that Gecode finds."""

import io
import re
import subprocess
from random import Random

import pytest

from parsolve import cp
from support.minizinc import needs_minizinc, solutions_in
from support.processes import TIMEOUT

#: An integer, a Boolean, a constant, a set; in capitals, arrays. T is of constant Booleans.
BUILTINS = [
    *(f"int_{name} i i" for name in ("abs", "eq", "ne", "le", "lt")),
    *(f"int_{name}_reif i i b" for name in ("eq", "ne", "le", "lt")),
    *(f"int_{name} i i i" for name in ("plus", "times", "div", "mod", "min", "max")),
    *(f"int_lin_{name} C I c" for name in ("eq", "ne", "le")),
    *(f"int_lin_{name}_reif C I c b" for name in ("eq", "ne", "le")),
    *(f"bool_{name} b b" for name in ("eq", "le", "lt", "not")),
    *(f"bool_{name} b b b" for name in ("and", "or", "xor", "eq_reif", "le_reif", "lt_reif")),
    *("bool2int b i", "bool_lin_eq C B i", "bool_lin_le C B c", "set_in i s", "set_in_reif i s b"),
    *("bool_clause B B", "bool_clause_reif B B b", "array_bool_and B b", "array_bool_or B b"),
    *("array_bool_xor B", "array_int_maximum i I", "array_int_minimum i I"),
    *("array_int_element i C i", "array_var_int_element i I i"),
    *("array_bool_element i T b", "array_var_bool_element i B b"),
]

ENGINES = ("search", "sat")


def random_program(builtin, seed):
    random, (name, *kinds) = Random(f"{builtin} {seed}"), builtin.split()
    length = random.choice([1, 2, 3, 3, 4])

    def some_values():
        if random.random() < 0.5:
            return f"{random.randint(-5, 1)}..{random.randint(1, 4)}"
        return f"{{{', '.join(map(str, sorted(random.sample(range(-7, 8), 5))))}}}"

    def argument(kind):
        if kind.isupper():
            return f"[{', '.join(argument(kind.lower()) for _ in range(length))}]"
        if kind in "ib" and random.random() < 0.9:
            return f"{kind}{random.randrange(3)}"
        if kind in "bt":
            return random.choice(["true", "false"])
        return some_values() if kind == "s" else str(random.choice([-3, -2, -1, -1, 0, 1, 1, 2, 4]))

    lines = [f"var {some_values()}: i{number} :: output_var;" for number in range(3)]
    lines += [f"var bool: b{number} :: output_var;" for number in range(3)]
    annotation = " :: domain" if "lin" in name and seed % 2 else ""
    lines.append(f"constraint {name}({', '.join(map(argument, kinds))}){annotation};")
    return "\n".join([*lines, "solve satisfy;\n"])


def our_solutions(text, engine):
    problem = cp.FlatZinc(io.BytesIO(text.encode()))
    solutions = problem.solutions(engine=engine, threads=1)
    return sorted(sorted(problem.format(solution).splitlines()) for solution in solutions)


@needs_minizinc
@pytest.mark.parametrize("builtin", BUILTINS)
def test_against_gecode(builtin):
    for seed in range(20):
        text = random_program(builtin, seed)
        if re.search(r"int_mod\(.*(i\d), \1\)", text):
            continue  # Gecode 6.2 lets a remainder equal its divisor.
        command = ["fzn-gecode", "-a", "-"]
        theirs = subprocess.check_output(command, input=text, text=True, timeout=TIMEOUT)
        for engine in ENGINES:
            assert our_solutions(text, engine) == solutions_in(theirs)[0], text


def pairs(declarations, constraint):
    text = f"{declarations} constraint {constraint}; solve satisfy;"
    problem = cp.FlatZinc(io.BytesIO(text.encode()))
    searched, learned = (
        sorted(tuple(solution[name] for name in problem.outputs) for solution in listing)
        for listing in (problem.solutions(engine=engine) for engine in ENGINES)
    )
    assert searched == learned
    return searched


def test_those_that_gecode_lacks():
    integers = "".join(f"var -3..9: {name} :: output_var;" for name in "xyz")
    values = range(-3, 10)
    powers = [
        (x, y, x**y if y >= 0 else int(1 / x**-y)) for x in values for y in values if x or y >= 0
    ]
    assert pairs(integers, "int_pow(x, y, z)") == [power for power in powers if power[2] in values]
    booleans = "var bool: a :: output_var; var bool: b :: output_var;"
    assert pairs(booleans, "bool_xor(a, b)") == [(False, True), (True, False)]
    assert pairs(booleans, "bool_eq_imp(a, true, b)") == [
        (False, False),
        (True, False),
        (True, True),
    ]


def test_division_truncates_and_the_divisor_loses_zero():
    declarations = "var 0..2: d :: output_var; var -9..9: r :: output_var;"
    assert pairs(declarations, "int_div(-7, d, r)") == [(1, -7), (2, -3)]
    assert pairs(declarations, "int_mod(-7, d, r)") == [(1, 0), (2, -1)]


@pytest.mark.parametrize("engine", ENGINES)
def test_solutions_differ_in_what_is_shown_or_searched(engine):
    text = """var 1..2: x :: output_var; var 1..3: y; var 1..5: z;
    solve :: int_search([y], input_order, indomain_min, complete) satisfy;"""
    assert len(our_solutions(text, engine)) == 6
