"""Seeded runs across hosts, each with random faults. Every one must give the result of `run`.

python -m benchmarks.cluster.fault_campaign --runs 120
"""

import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

from benchmarks import harness
from benchmarks.cluster.fault_trial import FAULTS, PROBLEMS, Outcome, trial, undisturbed
from benchmarks.harness import print_head, print_row
from tests.cluster.hosts.network import obstacle


def reported_trial(seed: int) -> Outcome:
    outcome = trial(seed)
    verdict = f"{outcome.failure}\n{outcome.logs}" if outcome.failure else "as undisturbed"
    print(f"seed {seed}, {len(outcome.struck)} faults struck: {verdict}", file=sys.stderr)
    return outcome


def summarize(outcomes: list[Outcome]) -> None:
    print_head("fault", "times it struck", "in runs")
    for fault in FAULTS:
        times = [outcome.struck.count(fault) for outcome in outcomes]
        print_row(fault, sum(times), sum(map(bool, times)))
    print(f"\nRuns: {len(outcomes)}")
    print(f"With a fault that struck: {sum(bool(outcome.struck) for outcome in outcomes)}")
    print(f"Resumed past iteration 0: {sum(outcome.resumed_from > 0 for outcome in outcomes)}")
    failures = Counter(outcome.failure for outcome in outcomes if outcome.failure)
    print(f"Failures: {dict(failures) or 'none'}")


def main() -> None:
    parser = harness.parser(__doc__)
    parser.add_argument("--runs", type=int, default=120)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--at-once", type=int, default=6)
    options = parser.parse_args()
    if reason := obstacle():
        sys.exit(reason)
    start, seeds = time.monotonic(), range(options.first_seed, options.first_seed + options.runs)
    with ThreadPoolExecutor(options.at_once) as pool:
        list(pool.map(undisturbed, PROBLEMS))
        outcomes = list(pool.map(reported_trial, seeds))
    summarize(outcomes)
    print(f"Seconds: {time.monotonic() - start:.0f}")
    sys.exit(any(outcome.failure for outcome in outcomes))


if __name__ == "__main__":
    main()
