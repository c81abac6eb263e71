"""Runs across several hosts, which are network namespaces of this machine. They need root."""
