"""The paper's tests: Kruskal–Wallis, then pairwise rank-sum tests with Bonferroni's correction."""

import itertools
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

import scipy

LEVEL = 0.05
EXACT_RUNS = 50
"""Without ties, the rank-sum test is exact up to this many runs in each sample."""
EXACT_SPLITS = 13_000
"""With ties, it is exact where the runs can be split in so many ways: up to 8 against 8."""

Sample = Sequence[float]


class Verdict(StrEnum):
    """What a test shows, at the 5% level.

    Attributes:
        DIFFERENT: Of a `Comparison`: the samples are not all from one distribution.
        LOWER: Of a `Pair`: the first sample is lower than the second.
        HIGHER: Of a `Pair`: the first sample is higher than the second.
        UNDECIDED: No difference is shown, which is not the same as equality.
        IDENTICAL: Every value is the same.
        TOO_FEW: Even samples of these sizes that did not overlap could not reach the level.
    """

    DIFFERENT = "different"
    LOWER = "lower"
    HIGHER = "higher"
    UNDECIDED = "no difference shown"
    IDENTICAL = "all runs equal"
    TOO_FEW = "too few runs"


class Summary(NamedTuple):
    runs: int
    mean: float
    deviation: float | None
    """The sample's standard deviation, over n − 1; None for a single run."""
    median: float


@dataclass(frozen=True)
class Pair:
    """A two-sided Wilcoxon rank-sum test of two of the samples.

    Attributes:
        first: The index of one sample.
        second: The index of a later one.
        u: In how many of the pairs of runs the first's is larger. A tie counts a half.
        p: The p-value, uncorrected.
        corrected_p: `p` times the number of pairs (Bonferroni), and at most 1.
        exact: Whether `p` is exact, rather than from the normal approximation.
        chance_lower: Vargha and Delaney's A: the chance that a run of the first is below one of
            the second.
        verdict: Said of `first`.
    """

    first: int
    second: int
    u: float
    p: float
    corrected_p: float
    exact: bool
    chance_lower: float
    verdict: Verdict


@dataclass(frozen=True)
class Comparison:
    """A Kruskal–Wallis test of all the samples, and a rank-sum test of each pair.

    Attributes:
        h: The statistic H, corrected for ties.
        p: The p-value, from the χ² distribution.
        effect: ε² = H/(N − 1): the share of the ranks' variance that lies between the samples.
        verdict: Whether the samples differ.
        pairs: A `Pair` for each two samples, in the order (0, 1), (0, 2), …, (1, 2), …
    """

    h: float
    p: float
    effect: float
    verdict: Verdict
    pairs: tuple[Pair, ...]


def summarise(sample: Sample) -> Summary:
    deviation = statistics.stdev(sample) if len(sample) > 1 else None
    # `mean` is exact, so equal samples have equal means in any order.
    return Summary(len(sample), statistics.mean(sample), deviation, statistics.median(sample))


def compare(samples: Sequence[Sample]) -> Comparison:
    """Test whether samples differ, and which of them do, as the paper does.

    All tests are two-sided, at the 5% level. A pair differs only if the whole does.

    Args:
        samples: Two or more sequences of numbers, of any sizes: for example, the offline
            performance of each run, for each topology.

    Returns:
        The Kruskal–Wallis test, with the Bonferroni-corrected rank-sum tests as its `pairs`.

    Raises:
        ValueError: There are fewer than two samples, or one is empty.
    """
    if len(samples) < 2 or not all(map(len, samples)):
        raise ValueError("a comparison needs two or more samples, each with a value")
    identical = _all_equal(samples)
    h, p = (0.0, 1.0) if identical else map(float, scipy.stats.kruskal(*samples))
    if h <= 0:
        h, p = 0.0, 1.0
    if smallest_p([len(sample) for sample in samples]) >= LEVEL:
        verdict = Verdict.TOO_FEW
    elif identical:
        verdict = Verdict.IDENTICAL
    else:
        verdict = Verdict.DIFFERENT if p < LEVEL else Verdict.UNDECIDED
    pairs = tuple(
        _pair(samples, first, second, verdict is Verdict.DIFFERENT)
        for first, second in itertools.combinations(range(len(samples)), 2)
    )
    return Comparison(h, p, h / (sum(map(len, samples)) - 1), verdict, pairs)


def smallest_p(sizes: Sequence[int]) -> float:
    """The chance that samples from one distribution do not overlap: k!·∏nᵢ!/N!.

    No rank test on samples of these sizes can have a smaller p.
    """
    apart = math.factorial(len(sizes)) * math.prod(map(math.factorial, sizes))
    return float(Fraction(apart, math.factorial(sum(sizes))))


def _pair(samples: Sequence[Sample], first: int, second: int, whole_differs: bool) -> Pair:
    ours, theirs = samples[first], samples[second]
    tests = math.comb(len(samples), 2)
    u, p, exact = _rank_sum(ours, theirs)
    corrected = min(1.0, p * tests)
    chance = 1 - u / (len(ours) * len(theirs))
    if smallest_p([len(ours), len(theirs)]) * tests >= LEVEL:
        verdict = Verdict.TOO_FEW
    elif _all_equal([ours, theirs]):
        verdict = Verdict.IDENTICAL
    elif whole_differs and corrected < LEVEL:
        verdict = Verdict.LOWER if chance > 0.5 else Verdict.HIGHER
    else:
        verdict = Verdict.UNDECIDED
    return Pair(first, second, u, p, corrected, exact, chance, verdict)


def _rank_sum(ours: Sample, theirs: Sample) -> tuple[float, float, bool]:
    """U, p, and whether p is exact rather than from the normal approximation."""
    if _all_equal([ours, theirs]):
        return len(ours) * len(theirs) / 2, 1.0, True
    total = len(ours) + len(theirs)
    tied = len({*ours, *theirs}) < total
    exact = not tied and max(len(ours), len(theirs)) <= EXACT_RUNS
    test = scipy.stats.mannwhitneyu(ours, theirs, method="exact" if exact else "asymptotic")
    if tied and math.comb(total, len(ours)) <= EXACT_SPLITS:
        return float(test.statistic), _p_with_ties(ours, theirs), True
    return float(test.statistic), float(test.pvalue), exact


def _p_with_ties(ours: Sample, theirs: Sample) -> float:
    """Twice the smaller tail over all splits. SciPy's own enumeration refuses a single run."""
    ranks = scipy.stats.rankdata(
        [*min(ours, theirs, key=len), *max(theirs, ours, key=len)]
    ).tolist()
    size = min(len(ours), len(theirs))
    seen = sum(ranks[:size])
    sums = list(map(sum, itertools.combinations(ranks, size)))
    tail = min(sum(each <= seen for each in sums), sum(each >= seen for each in sums))
    return min(1.0, 2 * tail / len(sums))


def _all_equal(samples: Sequence[Sample]) -> bool:
    return len(set(itertools.chain(*samples))) == 1
