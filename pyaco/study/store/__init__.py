"""The files in an experiment's folder."""
