"""`solve` and `Tracker`, and the reading of their inputs."""
