"""Helpers for the tests, importable from any of them as `support`."""
