"""The real controller and workers, on a seeded network that has no sockets and no clock."""

import random
from collections import Counter
from contextlib import contextmanager

from pyaco.cluster.controller.exact.controller import ExactController
from pyaco.cluster.controller.feed import EnvironmentFeed
from pyaco.cluster.controller.worker_counts import WorkerCounts
from pyaco.cluster.protocol.channel import DisconnectCode, read_disconnect
from pyaco.cluster.protocol.codec import topic
from pyaco.cluster.protocol.messages import SpeedReport, Subscribe
from pyaco.cluster.worker.worker import UNMEASURED, Worker
from pyaco.colonies.recorder import Recorder


def publisher(name):
    return f"tcp://{name.replace('/', '.')}:1", ""


class Links:
    def __init__(self, simulation, name):
        self.simulation, self.name, self.subscription = simulation, name, Subscribe((), ())

    def send(self, frame):
        self.simulation.post("report", self.name, frame)

    def publish(self, frame):
        for name, links in self.simulation.links.items():
            topics = tuple(map(topic, links.subscription.senders))
            if publisher(self.name) in links.subscription.publishers and frame.startswith(topics):
                self.simulation.post("tour", name, frame)

    def subscribe(self, wanted):
        self.subscription = wanted

    def warn(self, text):
        self.simulation.warnings.append(text)


class Simulation:
    """Each step delivers a random frame in flight, or lets a random worker work."""

    def __init__(
        self,
        job,
        workers,
        seed=0,
        *,
        loss=0.0,
        repeats=0.0,
        ticks=0.0,
        deaths=0.0,
        pace=ExactController,
        worker_counts=None,
    ):
        self.random = random.Random(seed)
        self.loss, self.repeats, self.ticks, self.deaths = loss, repeats, ticks, deaths
        self.controller = pace(
            job, EnvironmentFeed(job), Recorder(job), worker_counts or WorkerCounts(workers)
        )
        self.workers, self.links, self.in_flight, self.warnings = {}, {}, [], []
        self.runnable, self.frozen = set(), set()
        self.workers_may_fail = False
        self.counts, self.disconnects = Counter(), []
        self.start_local_workers()

    def alter(self, kind, name, frame):
        """Tests replace this. None loses the frame."""
        return frame

    def post(self, kind, name, frame):
        self.counts[kind] += 1
        frame = self.alter(kind, name, frame)
        if frame is not None and self.random.random() >= self.loss:
            self.in_flight.append((kind, name, frame))

    def start_local_workers(self):
        while self.controller.to_start:
            self.controller.to_start -= 1
            self.controller.registry.expect(name := str(self.counts["started"]))
            self.start_worker(name)

    def join(self, cores=1.0):
        self.start_worker(name := f"host/{self.counts['started']}", SpeedReport(cores, 0.0, 0.0))
        return name

    def remove_worker(self, name):
        del self.workers[name], self.links[name]
        self.runnable.discard(name)

    def start_worker(self, name, measured=UNMEASURED):
        self.counts["started"] += 1
        self.links[name] = Links(self, name)
        self.workers[name] = Worker(self.links[name], publisher(name), measured)

    def run(self, until=lambda: False):
        self.step_until(lambda: self.controller.finished or until())
        return self.controller.result()

    def step_until(self, condition):
        for _ in range(200_000):
            if condition():
                return
            self.step()
        raise AssertionError("the protocol is stuck")

    def step(self):
        runnable = sorted(self.runnable - self.frozen)
        choices = len(self.in_flight) + len(runnable)
        if self.random.random() < self.deaths:
            self.controller.lose(self.random.choice(sorted(self.workers)), "was killed")
        elif not choices or self.random.random() < self.ticks:
            self.tick()
        elif (choice := self.random.randrange(choices)) < len(runnable):
            with self.failing(name := runnable[choice]):
                if not self.workers[name].work():
                    self.runnable.remove(name)
        else:
            self.deliver(choice - len(runnable))
        for name, frame in self.controller.flush():
            self.post("order", name, frame)
        while self.controller.to_stop:
            self.remove_worker(self.controller.to_stop.pop())
        self.start_local_workers()

    @contextmanager
    def failing(self, name):
        """As a real worker reports an order that it cannot carry out."""
        try:
            yield
        except (ValueError, OverflowError) as error:
            if not self.workers_may_fail:
                raise
            self.controller.lose(name, f"failed with {error}")

    def deliver(self, index):
        kind, name, frame = self.in_flight[index]
        if self.random.random() >= self.repeats:
            del self.in_flight[index]
        if kind == "report":
            self.controller.receive(name, frame)
        elif kind == "order" and read_disconnect(frame):
            if name in self.workers:
                self.disconnects.append(read_disconnect(frame))
                self.remove_worker(name)
                if self.disconnects[-1].code is DisconnectCode.REJOIN:
                    self.join()
        elif name in self.workers and name not in self.frozen:
            worker = self.workers[name]
            with self.failing(name):
                (worker.receive if kind == "order" else worker.receive_migrant)(frame)
            self.runnable.add(name)

    def tick(self):
        self.counts["tick"] += 1
        for name, worker in self.workers.items():
            if name not in self.frozen:
                self.controller.heartbeat(name)
                worker.request_relay()
                worker.tick()
        self.controller.tick()
