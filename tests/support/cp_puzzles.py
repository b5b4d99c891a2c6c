"""The models of the examples."""

import runpy

from parsolve import cp

from .files import ROOT


def example(name):
    return runpy.run_path(ROOT / "examples" / f"{name}.py")


def queens(size, strength="value"):
    return example("queens")["build"](size, strength)


def golomb_ruler(marks):
    """It has solutions at once, and from 14 marks on takes hours to prove."""
    model = cp.Model()
    at = model.int_vars(marks, 0, marks * marks)
    model.add(at[0] == 0, at[:-1] < at[1:])
    model.add(cp.all_different((at[k:] - at[:-k] for k in range(1, marks)), strength="value"))
    model.minimize(at[-1])
    return model, at
