"""Problems, the files they come from, and the changes they go through."""
