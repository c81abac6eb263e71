"""A run of ant colonies: its settings, strategies and result, and `run` in one process."""
