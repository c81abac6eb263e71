"""The searches in one process (`run`, `solve`, `Tracker`), their settings and their results."""
