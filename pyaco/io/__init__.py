"""Users' files and data. text/ and tables/ serve the readers and writers of every kind of file."""
