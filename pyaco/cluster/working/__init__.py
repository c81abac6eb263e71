"""A worker at either pace, and its sockets and clock."""
