"""Formulas of our own making, so that the benchmarks need no download."""
