"""`python -m parsolve`."""

from parsolve.cli import _run_as_program

if __name__ == "__main__":
    raise SystemExit(_run_as_program())
