"""A search as tasks without state, which a manager hands to workers and saves in checkpoints."""
