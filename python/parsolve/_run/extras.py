"""The packages that only some features need."""

from __future__ import annotations

_PACKAGES = {"dask": "distributed", "plot": "matplotlib"}


def require(extra: str, feature: str) -> None:
    """It imports nothing, which would take a second."""
    from importlib.util import find_spec

    if find_spec(package := _PACKAGES[extra]) is None:
        message = f'{feature} needs {package}: run pip install "parsolve[{extra}]"'
        raise ImportError(message, name=package)
