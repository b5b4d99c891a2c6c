"""The models of the MiniZinc Challenge, scored in points."""
