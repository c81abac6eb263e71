import threading

import pytest

from pyaco.system.stopping import AbandonedError, unless_stopped


def test_a_quick_call_ends_even_after_a_request_to_stop():
    assert unless_stopped(lambda: True, lambda: 7) == 7


def test_an_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        unless_stopped(lambda: False, lambda: 1 / 0)


def test_a_call_that_does_not_end_is_abandoned():
    release = threading.Event()
    with pytest.raises(AbandonedError):
        unless_stopped(lambda: True, release.wait)
    release.set()
