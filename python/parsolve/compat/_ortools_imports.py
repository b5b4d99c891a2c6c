"""The modules of ortools, whose models and responses the stand-in works with."""

from __future__ import annotations

from importlib import import_module
from typing import Any

__all__ = ["cp_model", "helper"]

_NEED = 'parsolve.compat.ortools needs ortools 9.15 or later: run pip install "ortools>=9.15"'

try:
    cp_model: Any = import_module("ortools.sat.python.cp_model")
    helper: Any = import_module("ortools.sat.python.cp_model_helper")
except ModuleNotFoundError as error:
    raise ImportError(_NEED, name="ortools") from error
if not hasattr(cp_model.CpSolver, "_checked_response") or not hasattr(helper, "CpSolverResponse"):
    raise ImportError(_NEED, name="ortools")
