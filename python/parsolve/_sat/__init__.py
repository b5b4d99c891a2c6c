"""Formulas in conjunctive normal form, and solving them."""
