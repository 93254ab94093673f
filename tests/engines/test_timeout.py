"""The one time limit, which sweeps and closed forms share."""

import time

import pytest

from pydsepi._engines.timeout import Overrun, within


def test_a_result_and_an_error_pass_through():
    assert within(60, lambda: 3) == 3
    with pytest.raises(ZeroDivisionError):
        within(60, lambda: 1 / 0)


def test_only_the_given_clock_counts():
    assert within(0.01, lambda: time.sleep(0.1), clock=lambda: 0.0) is None
    with pytest.raises(Overrun):
        within(0.01, lambda: time.sleep(0.5))


def test_the_limit_holds_for_a_caller_that_is_being_imported(tmp_path, monkeypatch):
    (tmp_path / "slow_study.py").write_text(
        "from pydsepi._engines.timeout import within\n"
        "within(0.05, lambda: all(1 for _ in range(10**8)))\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(Overrun):
        __import__("slow_study")
