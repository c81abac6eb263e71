"""Problems, their changes and their solutions. It holds no format of file, and no search."""
