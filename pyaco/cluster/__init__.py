"""Colonies in worker processes, led by a controller. The only package that knows ZeroMQ."""
