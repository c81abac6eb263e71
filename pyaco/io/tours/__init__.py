"""Tours as files: a module for each format, listed in formats.py."""
