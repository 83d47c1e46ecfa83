"""Counts that pass 2**31, where the default integer of NumPy 1 overflows on Windows."""

import numpy as np
import pytest

import twosms


@pytest.mark.filterwarnings("ignore::twosms.TwosmsWarning")
def test_many_individuals_with_gaps_in_their_ids_and_periods_of_their_own():
    n = 60_000
    rng = np.random.default_rng(0)
    x = rng.normal(size=(2 * n, 2))
    y = x.sum(axis=1) + rng.logistic(size=2 * n) > 0
    person, time = np.arange(n).repeat(2), np.arange(2.0 * n)
    time[0] = np.nan

    result = twosms.StaticPanelMaxScore(y, x, entity=person * 3 // 2, time=time).fit(None)

    change = np.diff(y.reshape(n, 2) * 1.0)[1:]
    rows = (x[3::2] - x[2::2]) * change
    assert result.n_pairs == np.count_nonzero(change)
    assert result.solution.score == twosms.score(rows, result.params)
