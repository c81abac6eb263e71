"""Colonies in worker processes, led by a controller. The only package that knows ZeroMQ.

The code is grouped by the process that runs it. `controller` and `worker` share only `protocol` and
`transport`, and none of the four imports the modules beside this file.
"""
