"""Running solvers, checking their answers and scoring them. Nothing here imports parsolve."""
