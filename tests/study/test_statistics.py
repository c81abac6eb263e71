"""Every expected value here is worked by hand or by enumeration, without SciPy."""

import itertools
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx  # noqa: PT013

from pyaco.study.statistics import Verdict, compare, smallest_p, summarise


def wins(ours, theirs):
    return sum((a > b) + (a == b) / 2 for a in ours for b in theirs)


def enumerated_p(ours, theirs):
    pool = [*ours, *theirs]
    counts = [
        wins([pool[i] for i in chosen], [x for i, x in enumerate(pool) if i not in chosen])
        for chosen in itertools.combinations(range(len(pool)), len(ours))
    ]
    seen = wins(ours, theirs)
    tail = min(sum(u <= seen for u in counts), sum(u >= seen for u in counts))
    return min(1, 2 * tail / len(counts))


def test_a_summary():
    # The squared deviations from 5 sum to 32.
    assert summarise([2, 4, 4, 4, 5, 5, 7, 9]) == (8, 5, approx(math.sqrt(32 / 7)), 4.5)
    assert summarise([3.5]) == (1, 3.5, None, 3.5)
    assert summarise([0.1] * 3) == (3, 0.1, 0, 0.1)


def test_three_samples_that_do_not_overlap():
    # Rank sums 15, 40, 65: H = 12/(15·16)·(225 + 1600 + 4225)/5 − 48. With two degrees of
    # freedom p = exp(−H/2). Two of the 252 splits of a pair are as extreme.
    found = compare([range(1, 6), range(11, 16), range(6, 11)])
    assert (found.h, found.p, found.effect) == approx((12.5, math.exp(-6.25), 12.5 / 14))
    assert found.verdict is Verdict.DIFFERENT
    assert [(p.first, p.second, p.u, p.chance_lower, p.verdict) for p in found.pairs] == [
        (0, 1, 0, 1, Verdict.LOWER),
        (0, 2, 0, 1, Verdict.LOWER),
        (1, 2, 25, 0, Verdict.HIGHER),
    ]
    assert [(p.p, p.corrected_p) for p in found.pairs] == [approx((2 / 252, 6 / 252))] * 3


def test_ties_and_unequal_sizes():
    # Midranks 1.5 1.5 4 | 4 4 6.5 | 6.5 8 have the sums 7, 14.5, 14.5. Ties of 2, 3 and 2 make
    # the correction 1 − 36/504.
    h = (12 / 72 * (49 / 3 + 210.25 / 3 + 210.25 / 2) - 27) / (1 - 36 / 504)
    found = compare([[1, 1, 2], [2, 2, 3], [3, 4]])
    assert (found.h, found.p) == approx((h, math.exp(-h / 2)))
    # Of 20 splits, the three that take 1, 1 and one of the 2s are as low.
    assert (found.pairs[0].u, found.pairs[0].p) == approx((1, 6 / 20))
    assert found.pairs[0].chance_lower == approx(8 / 9)


def test_large_samples_with_ties_take_the_normal_approximation():
    ours, theirs = [1] * 20 + [2] * 10, [1] * 10 + [2] * 20
    # U = 10·10 + (20·10 + 10·20)/2 = 300 against a mean of 450, with two ties of 30.
    variance = 900 / 12 * (61 - 2 * (30**3 - 30) / (60 * 59))
    (pair,) = compare([ours, theirs]).pairs
    assert (pair.u, pair.exact, pair.verdict) == (300, False, Verdict.LOWER)
    assert pair.p == approx(math.erfc((150 - 0.5) / math.sqrt(2 * variance)))


def test_thirty_runs_without_ties_are_exact():
    # U = 1: one split is lower and one as low.
    (pair,) = compare([[*range(29), 29.5], [29, *range(30, 59)]]).pairs
    assert pair.exact
    assert pair.p == approx(4 / math.comb(60, 30), rel=1e-6, abs=0)


def test_samples_that_are_all_equal():
    found = compare([[7.5] * 6] * 3)
    assert (found.h, found.p, found.effect, found.verdict) == (0, 1, 0, Verdict.IDENTICAL)
    assert {(p.p, p.chance_lower, p.verdict) for p in found.pairs} == {(1, 0.5, Verdict.IDENTICAL)}


def test_two_equal_samples_beside_another():
    verdicts = [pair.verdict for pair in compare([[1] * 6, [1] * 6, [2] * 6]).pairs]
    assert verdicts == [Verdict.IDENTICAL, Verdict.LOWER, Verdict.LOWER]


def test_bonferroni_overturns_a_weak_difference():
    first = compare([[1, 2, 3, 4, 7], [5, 6, 8, 9, 10], range(20, 25)]).pairs[0]
    # U = 2, and 1 + 1 + 2 splits have U ≤ 2.
    assert (first.p, first.corrected_p) == approx((8 / 252, 24 / 252))
    assert first.verdict is Verdict.UNDECIDED


def test_no_pair_differs_unless_the_whole_does():
    wide = [[-100 - i, -50 - i, -20 - i, 20 + i, 50 + i, 100 + i] for i in (0, 1)]
    found = compare([range(6), range(6, 12), *wide])
    assert found.pairs[0].corrected_p == approx(12 / 924)
    assert found.verdict is found.pairs[0].verdict is Verdict.UNDECIDED


def test_too_few_runs_give_no_verdict():
    # Here χ² gives p = 0.0495, though a tenth of all splits are as extreme.
    three = compare([[1, 2, 3], [4, 5, 6]])
    assert three.verdict is three.pairs[0].verdict is Verdict.TOO_FEW
    assert compare([[1], [2]]).verdict is compare([[1], [1]]).verdict is Verdict.TOO_FEW
    assert compare([range(4), range(4, 8)]).pairs[0].verdict is Verdict.LOWER
    # Four runs each can show that four strategies differ, but not which: 6·2/70 > 0.05.
    four = compare([range(start, start + 4) for start in (0, 4, 8, 12)])
    assert four.verdict is Verdict.DIFFERENT
    assert {pair.verdict for pair in four.pairs} == {Verdict.TOO_FEW}
    assert smallest_p([2, 2, 2]) == approx(6 / 90)


@pytest.mark.parametrize("samples", [[], [[1, 2]], [[1], []]])
def test_nothing_to_compare(samples):
    with pytest.raises(ValueError, match="two or more samples"):
        compare(samples)


@settings(max_examples=60)
@given(st.lists(st.lists(st.integers(0, 12), min_size=1, max_size=5), min_size=2, max_size=3))
def test_any_small_samples_match_enumeration(samples):
    found = compare(samples)
    for pair in found.pairs:
        ours, theirs = samples[pair.first], samples[pair.second]
        assert (pair.u, pair.p) == approx((wins(ours, theirs), enumerated_p(ours, theirs)))
    # H is N − 1 times the share of the midranks' variance that lies between samples.
    pool = list(itertools.chain(*samples))
    centred = [[wins([x], pool) - len(pool) / 2 for x in sample] for sample in samples]
    between = sum(sum(ranks) ** 2 / len(ranks) for ranks in centred)
    total = sum(rank**2 for ranks in centred for rank in ranks)
    assert found.effect == approx(between / total if total else 0, abs=1e-9)
