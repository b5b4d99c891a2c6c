"""The solver that is called again and again while its formula grows."""
