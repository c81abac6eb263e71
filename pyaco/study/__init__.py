"""Experiments: plans, the sweep on Dask, its folder, and statistics."""
