"""One seeded run across hosts, with faults at random moments."""

import random
import signal
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import psutil

from tests.cluster.hosts.commands import Cluster, run_alone, substance
from tests.cluster.hosts.network import Host, lan

KILL, FREEZE, PARTITION, LOSS, RESUME = FAULTS = (
    "SIGKILL of a worker",
    "SIGSTOP of a worker",
    "partition that heals",
    "5% packet loss",
    "SIGKILL of the controller, and resume",
)
PROBLEMS = (
    "random:60 --mu 8 --topology compl --frequency 1500 --environments 16",
    "random:60 --mu 8 --topology ring --frequency 2000 --environments 12 --seed 1",
    "random:60 --mu 8 --topology cube --frequency 1500 --environments 16 --schedule short",
    "random:50 --mu 7 --frequency 1500 --environments 20 --vary costs --seed 2",
    "random:50 --mu 5 --frequency 3000 --environments 14 --diversity-every 200 --magnitude 0.5",
)
_CONTROLLER_PATIENCE, _WORKER_PATIENCE = 2, 20
_HANG_SECONDS = 120


@dataclass
class Outcome:
    seed: int
    struck: list[str] = field(default_factory=list)
    """The faults that hit a search under way."""
    resumed_from: int = 0
    failure: str | None = None
    logs: str = ""


@cache
def undisturbed(problem: str) -> object:
    return substance(run_alone(problem.split()))


def trial(seed: int) -> Outcome:
    choices, outcome = random.Random(seed), Outcome(seed)
    problem = choices.choice(PROBLEMS)
    with (
        tempfile.TemporaryDirectory() as folder,
        lan(choices.randint(3, 4)) as hosts,
        Cluster(hosts, Path(folder), problem.split()) as cluster,
    ):
        saboteur = _Saboteur(cluster, Path(folder), choices)
        try:
            saboteur.disturb([FAULTS[seed % len(FAULTS)], *choices.choices(FAULTS, k=2)])
            result = cluster.result(_HANG_SECONDS)
        except (TimeoutError, RuntimeError) as error:
            outcome.failure = "hang" if isinstance(error, TimeoutError) else "error"
        else:
            outcome.struck = saboteur.struck()
            outcome.resumed_from = result["resumed_from_iteration"]
            if substance(result) != undisturbed(problem):
                outcome.failure = "another result"
            elif cluster.leftovers(_WORKER_PATIENCE + 15):
                outcome.failure = "a process left"
            elif "Traceback" in cluster.logs():
                outcome.failure = "traceback"
        outcome.logs = "\n".join([problem, *saboteur.story, cluster.logs()])
    return outcome


class _Saboteur:
    def __init__(self, cluster: Cluster, folder: Path, choices: random.Random) -> None:
        self.story: list[str] = []
        self._cluster = cluster
        self._choices = choices
        self._local_workers = choices.choice([0, 0, 1])
        self._options = [
            *("--checkpoint", str(folder / "checkpoint"), "--workers", str(self._local_workers)),
            *("--patience", str(_CONTROLLER_PATIENCE), "--threads", "1"),
        ]
        self._dealt: list[tuple[str, int]] = []
        self._in_place = 0

    def disturb(self, faults: list[str]) -> None:
        cluster, choices = self._cluster, self._choices
        blows: dict[str, Callable[[random.Random], bool]] = {
            KILL: self._kill,
            FREEZE: self._freeze,
            PARTITION: self._partition,
            LOSS: self._lose_packets,
            RESUME: self._kill_controller,
        }
        self._start_all()
        for fault, share in zip(
            faults, sorted(0.6 * choices.random() for _ in faults), strict=True
        ):
            if not cluster.reach(share):
                return
            self.story.append(f"{fault} at {cluster.readings[-1]:.0%}")
            # A stream of its own, so that timing cannot shift the later choices.
            if blows[fault](random.Random(choices.random())):
                self._dealt.append((fault, self._in_place))

    def struck(self) -> list[str]:
        """The display lags, so a fault counts only if two more readings followed it."""
        return [fault for fault, then in self._dealt if len(self._cluster.readings) >= then + 2]

    def _start_all(self) -> None:
        cluster = self._cluster
        cluster.start_controller(*self._options, watched=True)
        for host in cluster.hosts[1:]:
            if host not in cluster.workers or cluster.workers[host].poll() is not None:
                self._start_worker(host)

    def _start_worker(self, host: Host) -> None:
        self._cluster.start_worker(host, "--patience", str(_WORKER_PATIENCE))

    def _living(self) -> list[Host]:
        return [host for host, worker in self._cluster.workers.items() if worker.poll() is None]

    def _hold(self, seconds: float) -> None:
        self._in_place = len(self._cluster.readings)
        self.story[-1] += f" for {seconds:.1f} s"
        end = time.monotonic() + seconds
        self._cluster.wait_for(lambda: time.monotonic() > end)

    @contextmanager
    def _victim(self, choices: random.Random) -> Iterator[psutil.Process | None]:
        victims = [self._cluster.workers[host].pid for host in self._living()]
        with suppress(psutil.NoSuchProcess):
            fork_servers = psutil.Process(self._cluster.controller.pid).children()
            victims += [
                worker.pid for fork_server in fork_servers for worker in fork_server.children()
            ]
        # A frozen local worker is killed by its controller.
        with suppress(psutil.NoSuchProcess):
            yield psutil.Process(choices.choice(victims)) if victims else None

    def _kill(self, choices: random.Random) -> bool:
        hit, before = False, self._living()
        with self._victim(choices) as victim:
            if victim:
                victim.kill()
                hit = True
        self._hold(choices.uniform(0.2, 1))
        if choices.random() < 0.5 or not self._living():
            for host in set(before).difference(self._living()):
                self.story[-1] += ", then restarted"
                self._start_worker(host)
        return hit

    def _freeze(self, choices: random.Random) -> bool:
        hit = False
        with self._victim(choices) as victim:
            if victim:
                victim.send_signal(signal.SIGSTOP)
                hit = True
                self._hold(choices.uniform(0.5, 2.5 * _CONTROLLER_PATIENCE))
                victim.send_signal(signal.SIGCONT)
        return hit

    def _partition(self, choices: random.Random) -> bool:
        """Cuts one host off from all others, or from one."""
        hosts = [self._cluster.hosts[0], *self._living()]
        host, *peers = choices.sample(hosts, len(hosts))
        peer = peers[0] if peers and choices.random() < 0.3 else None
        self.story[-1] += f", {host.address} from {peer.address if peer else 'all'}"
        with host.losing(100, peer) as dropped:
            self._hold(choices.uniform(0.5, 2.5 * _CONTROLLER_PATIENCE))
        return dropped[0] > 0

    def _lose_packets(self, choices: random.Random) -> bool:
        with choices.choice([self._cluster.hosts[0], *self._living()]).losing(5) as dropped:
            self._hold(choices.uniform(1, 4))
        return dropped[0] > 0

    def _kill_controller(self, choices: random.Random) -> bool:
        controller = self._cluster.controller
        controller.kill()
        if controller.wait() != -signal.SIGKILL:
            return False
        time.sleep(choices.uniform(0.1, 1))
        self._in_place = len(self._cluster.readings)
        self._start_all()
        # The next fault waits for the search to go on.
        self._cluster.wait_for(lambda: len(self._cluster.readings) > self._in_place)
        return True
