"""Benchmarks of parsolve beside other solvers; see docs/benchmarking.md."""
