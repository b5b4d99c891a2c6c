"""CP-SAT as a MiniZinc solver, which the ortools wheel does not have."""
