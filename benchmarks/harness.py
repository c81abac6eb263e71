"""Gaps and times of single trials, and the Markdown tables that the benchmarks print."""

import argparse
import csv
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]


class Trial(NamedTuple):
    gap: float
    """Percent over the reference length; `inf` where there was no tour in time."""
    seconds: float
    """What the call really took."""


def gap(length: float, reference: float) -> float:
    return 100 * (length / reference - 1)


def mean(trials: Sequence[Trial]) -> Trial:
    return Trial(*map(fmean, zip(*trials, strict=True)))


def cells(trials: Sequence[Trial]) -> list[str]:
    if not trials:
        return ["-", "-"]
    average = mean(trials)
    return [f"{average.gap:.3f}", f"{average.seconds:.4f}"]


def optima(folder: Path) -> dict[str, float]:
    with (folder / "optima.csv").open(newline="") as file:
        return {row["instance"]: float(row["optimum"]) for row in csv.DictReader(file)}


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


def bare_arguments(description: str | None) -> argparse.ArgumentParser:
    return argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawTextHelpFormatter
    )


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = bare_arguments(description)
    parser.add_argument("--threads", type=int, default=1, help="pyaco's; the peers take one")
    parser.add_argument("--mu", type=int, help="by default pyaco's own choice")
    return parser


def print_head(*columns: str) -> None:
    print_row(*columns)
    print_row(*["---"] * len(columns))


def print_row(*row: object) -> None:
    print(f"| {' | '.join(map(str, row))} |", flush=True)
