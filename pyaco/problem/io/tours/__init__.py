"""Tours as files, to read back or to look at."""
