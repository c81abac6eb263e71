"""The Dask clusters that a sweep runs on: one that it starts, or the user's own."""
