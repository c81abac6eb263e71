"""Exact pace: colonies run ahead and are corrected, so the result is that of `run`."""
