"""The TSPLIB file format."""
