"""Proofs, judged by an outside checker."""

import os
import shutil
import subprocess
import sysconfig

import pytest

from support.formulas import highest_variable

CHECKER = shutil.which("rate", path=sysconfig.get_path("scripts")) or shutil.which("rate")
needs_checker = pytest.mark.skipif(CHECKER is None, reason="rate is absent: see scripts/test")
# rate fills a table of 50 MB at every start, which huge pages make twice as quick.
_ENVIRONMENT = os.environ | {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1"}


def is_verified(clauses, proof):
    """Whether the file `proof` refutes the clauses. It leaves a file of them beside it."""
    formula = proof.with_name("checked.cnf")
    lines = [" ".join(map(str, [*clause, 0])) for clause in clauses]
    formula.write_text("\n".join([f"p cnf {highest_variable(clauses)} {len(lines)}", *lines, ""]))
    done = subprocess.run(
        [CHECKER, formula, proof], capture_output=True, text=True, env=_ENVIRONMENT
    )
    return "s VERIFIED" in done.stdout.splitlines()


def text_steps(proof):
    """Each line of a text proof: whether it deletes, and its clause."""
    lines = [line.split() for line in proof.read_text().splitlines()]
    assert all(words[-1] == "0" for words in lines)
    return [(words[0] == "d", [int(w) for w in words[:-1] if w != "d"]) for words in lines]
