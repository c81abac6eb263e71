"""What the benchmarks share: options, turns, clocks, memory, summaries and Markdown tables.

`rerun` loads this file beside older versions of pyaco, so it keeps to pyaco's public names.
"""

import argparse
import csv
import multiprocessing
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path
from statistics import fmean, median
from typing import Any, NamedTuple, ParamSpec, TypeVar

import numpy as np

import pyaco

ROOT = Path(__file__).resolve().parents[1]

P = ParamSpec("P")
T = TypeVar("T")
Name = TypeVar("Name")
Case = TypeVar("Case")


def parser(description: str | None, *, passes_on: bool = False) -> argparse.ArgumentParser:
    """One that passes unknown options on must not take them for abbreviations of its own."""
    return argparse.ArgumentParser(
        description=description,
        formatter_class=argparse.RawTextHelpFormatter,
        allow_abbrev=not passes_on,
    )


def solver_parser(description: str | None) -> argparse.ArgumentParser:
    made = parser(description)
    made.add_argument("--threads", type=int, default=1, help="pyaco's; the peers take one")
    made.add_argument("--mu", type=int, help="by default pyaco's own choice")
    return made


def add_seeds(parser: argparse.ArgumentParser, count: int) -> None:
    parser.add_argument("--seeds", type=int, default=count, help="how many")
    parser.add_argument("--first-seed", type=int, default=0)


def seeds(options: argparse.Namespace) -> range:
    return range(options.first_seed, options.first_seed + options.seeds)


def random_cities(size: int, seed: int) -> pyaco.Problem:
    return pyaco.Problem.from_coordinates(np.random.default_rng(seed).random((size, 2)) * 1e6)


def in_turns(
    contenders: Mapping[Name, Callable[[Case], T]], cases: Iterable[Case]
) -> dict[Name, list[T]]:
    """Each contender's result on each case, which is often a seed.

    All meet one case before any meets the next, so a change in the machine's speed falls on all.
    """
    results: dict[Name, list[T]] = {name: [] for name in contenders}
    for case in cases:
        for name, contender in contenders.items():
            results[name].append(contender(case))
    return results


def alternate(first: Callable[[], T], second: Callable[[], T], repeats: int) -> list[list[T]]:
    """The results of each, from turns that are all alike."""
    return [*in_turns({1: lambda _: first(), 2: lambda _: second()}, range(repeats)).values()]


def timed(function: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> tuple[T, float]:
    """Its result and its seconds. A name such as `pyaco.solve` loads before the clock starts."""
    began = time.perf_counter()
    return function(*args, **kwargs), time.perf_counter() - began


class Finished(NamedTuple):
    output: str
    seconds: float
    cpu_seconds: float
    """With those of the processes that it waited for."""


def timed_command(command: Sequence[object], **options: Any) -> Finished:
    """The options are `subprocess.run`'s. One that is killed at its `timeout` has no output."""

    def output() -> bytes:
        with suppress(subprocess.TimeoutExpired):
            return bytes(subprocess.check_output(list(map(str, command)), **options))
        return b""

    before = os.times()
    printed, seconds = timed(output)
    after = os.times()
    user = after.children_user - before.children_user
    system = after.children_system - before.children_system
    return Finished(printed.decode(errors="replace"), seconds, user + system)


def apart(measure: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
    """Calls it in a new process, whose peak of memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(measure, *args, **kwargs).result()


def peak_mib(pid: int | None = None) -> float:
    """Of that process or this one, on Linux. Not getrusage, whose peak a process inherits."""
    status = Path(f"/proc/{pid or 'self'}/status").read_text()
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1024


def watched_peaks(command: Sequence[object], generation: int = 0) -> list[float]:
    """The MiB of a command, of its children if `generation` is 1, or of theirs if it is 2.

    Watching takes processor time, so this run is not one to time. Without Linux's peaks, it gives
    the largest size seen. Shared pages count in full.
    """
    import psutil  # Here, so that it does not add to the memory of every benchmark.

    peaks: dict[int, float] = {}
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                watched = [psutil.Process(process.pid)]
                for _ in range(generation):
                    watched = [child for parent in watched for child in parent.children()]
                for each in watched:
                    try:
                        size = peak_mib(each.pid)
                    except (OSError, IndexError):  # Not Linux, or the process has just ended.
                        size = each.memory_info().rss / 2**20
                    peaks[each.pid] = max(size, peaks.get(each.pid, 0))
            time.sleep(0.05)
    return list(peaks.values())


def rerun(python: str | None, module: str, *arguments: object) -> float:
    """The figure that a benchmark prints with the pyaco of `python`, or with the checkout's."""
    command = [python or sys.executable, "-m", module, *map(str, arguments)]
    if python is None:
        return float(subprocess.check_output(command, cwd=ROOT))
    # The checkout's pyaco, in the working folder or on $PYTHONPATH, would hide the other's own.
    with tempfile.TemporaryDirectory() as away:
        shutil.copytree(ROOT / "benchmarks", Path(away, "benchmarks"))
        environment = os.environ | {"PYTHONPATH": away}
        return float(subprocess.check_output(command, cwd=away, env=environment))


def interpreter(name: str) -> str:
    """For `rerun`. Links are not followed, since that would leave a virtual environment."""
    if not (found := shutil.which(name)):
        raise argparse.ArgumentTypeError(f"{name} is not a program")
    return str(Path(found).absolute())


def medians(rows: Iterable[Sequence[float]]) -> list[float]:
    """Of each column."""
    return [median(column) for column in zip(*rows, strict=True)]


def median_and_range(values: Sequence[float], digits: int = 2) -> str:
    return f"{median(values):.{digits}f} ({min(values):.{digits}f} to {max(values):.{digits}f})"


def ratio(above: Iterable[float], below: Iterable[float], digits: int = 2) -> str:
    """The median and range of the turns' own ratios, in which the machine's speed cancels."""
    return median_and_range([a / b for a, b in zip(above, below, strict=True)], digits)


class Trial(NamedTuple):
    gap: float
    """Percent over the best known value; `inf` where there was no answer in time."""
    seconds: float
    """What the call really took."""


def gap(value: float, best_known: float) -> float:
    return 100 * (value / best_known - 1)


def optima(folder: Path) -> dict[str, float]:
    with (folder / "optima.csv").open(newline="") as file:
        return {row["instance"]: float(row["optimum"]) for row in csv.DictReader(file)}


def mean(trials: Sequence[Trial]) -> Trial:
    return Trial(*map(fmean, zip(*trials, strict=True)))


def mean_cells(trials: Sequence[Trial]) -> list[str]:
    if not trials:
        return ["-", "-"]
    average = mean(trials)
    return [f"{average.gap:.3f}", f"{average.seconds:.4f}"]


def print_head(*columns: str) -> None:
    print_row(*columns)
    print_row(*["---"] * len(columns))


def print_row(*row: object) -> None:
    print(f"| {' | '.join(map(str, row))} |", flush=True)
