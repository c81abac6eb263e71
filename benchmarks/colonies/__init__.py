"""The ant colonies of `run`, and the study that is made with them."""
