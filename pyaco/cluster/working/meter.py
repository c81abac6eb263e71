"""Measures how fast a worker could go, though it is often kept waiting."""

import time

from pyaco.cluster.protocol.messages import Ability
from pyaco.cluster.working.worker import Worker

_READING_SECONDS = 0.45
_MEMORY = 0.7
_SATURATED = 0.7
_MAX_RISE = 1.05


class Meter:
    """Speed is iterations for each second of CPU, times the CPU that is to be had in a second.

    A capped worker that is short of work runs each burst at full speed. So its share of the CPU is
    held below the `cores` that it is known to have, and rises only slowly unless it is kept busy.
    """

    def __init__(self, cores: float, round_trip: float) -> None:
        self.ability = Ability(cores, 0.0, round_trip)
        self._cores = cores
        self._iterations = self._cpu = self._busy = self._elapsed = 0.0
        self._fresh = False
        self._last_reading = time.perf_counter()

    def work(self, worker: Worker) -> bool:
        done, cpu, began = worker.shift.iterations, time.process_time(), time.perf_counter()
        busy = worker.work()
        if iterations := worker.shift.iterations - done:
            if not self._iterations:
                self._last_reading = began
            self._iterations += iterations
            self._cpu += time.process_time() - cpu
            self._busy += time.perf_counter() - began
            self._fresh = True
        return busy

    def read(self) -> Ability | None:
        """A new reading, if one is due."""
        now = time.perf_counter()
        if not (self._fresh and self._cpu) or now - self._last_reading < _READING_SECONDS:
            return None
        self._elapsed += now - self._last_reading
        self._fresh, self._last_reading = False, now
        share = min(self._cores, self._cpu / self._busy)
        if self._busy < _SATURATED * self._elapsed:
            share = min(share, self.ability.cores * _MAX_RISE)
        self.ability = self.ability._replace(
            cores=share, speed=self._iterations / self._cpu * share
        )
        self._iterations *= _MEMORY
        self._cpu *= _MEMORY
        self._busy *= _MEMORY
        self._elapsed *= _MEMORY
        return self.ability
