"""Tours as files, to read back or to look at: a module for each format, listed in formats.py."""
