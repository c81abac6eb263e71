"""What runs in a worker's process. It never imports `controller`.

A run may start a worker for each colony, so only `remote` may import logging, dataclasses or any
other slow module.
"""
