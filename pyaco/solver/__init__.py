"""`solve` and `Tracker`: the shortest tour of one problem, kept current while it changes."""
