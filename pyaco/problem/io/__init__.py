"""Problems and tours as files: one reader or writer for each format."""
