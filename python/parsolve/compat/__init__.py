"""Stand-ins for other solvers' Python interfaces: `pysat` and `pycosat`."""
