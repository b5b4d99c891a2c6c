"""Backtracking over Python values."""
