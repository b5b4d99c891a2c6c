"""Benchmarks of parsolve beside other solvers; see docs/benchmarks.md."""
