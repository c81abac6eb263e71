"""The report of one saved run."""
