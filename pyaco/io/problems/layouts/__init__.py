"""The layouts of a problem's table: points, pairs or a matrix."""
