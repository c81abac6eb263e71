"""Settings, topologies, schedules, the in-process run and its result."""
