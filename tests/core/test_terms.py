"""The terms against a loop that builds one at a time."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
import twins
from hypothesis import given, settings
from hypothesis import strategies as st

from twosms import _core


def untidy_panel(seed):
    rng = np.random.default_rng(seed)
    n, periods, k = rng.integers(1, 9), rng.integers(1, 15), rng.integers(1, 4)
    frame = pd.DataFrame({"id": np.arange(n).repeat(periods), "time": np.tile(range(periods), n)})
    frame["y"] = rng.integers(2, size=len(frame))
    for j in range(k):
        frame[f"x{j + 1}"] = np.where(rng.random(len(frame)) < 0.04, np.nan, rng.random(len(frame)))
    return frame[(rng.random(len(frame)) > 0.1) | (frame["time"] == 0)]


def equal_lag_terms(frame):
    for person, own in frame.groupby("id"):
        y, x = dict(zip(own["time"], own["y"], strict=True)), own.set_index("time").filter(like="x")
        for s, t in permutations([t for t in x.dropna().index if t - 1 in y], 2):
            if y[s] > y[t] and y[s - 1] == y[t - 1]:
                yield person, x.loc[s] - x.loc[t], None, ()


@pytest.mark.parametrize("kind", _core.TermKind.__members__)
@settings(derandomize=True, deadline=None, max_examples=60)
@given(seed=st.integers(0, 2**32), adjacent=st.booleans())
def test_terms_equal_the_plain_loop(kind, seed, adjacent):
    frame, adjacent = untidy_panel(seed), adjacent and kind not in ("static_pair", "equal_lags")
    starts = np.r_[0, frame.groupby("id").size().cumsum()]
    panel = (frame["y"], frame.filter(like="x"), frame["time"], starts)
    rule = (_core.TermKind.__members__[kind], adjacent)
    entity, rows, lag, gaps = _core.build_terms(*panel, *rule)
    ours = np.column_stack([entity, rows, lag, gaps] if len(lag) else [entity, rows])
    plain = equal_lag_terms(frame) if kind == "equal_lags" else twins.terms(frame, kind, adjacent)
    wanted = [[person, *row, *([c, *gap] if len(gap) else [])] for person, row, c, gap in plain]
    assert sorted(ours.tolist()) == sorted(wanted)
    assert _core.count_terms(*panel, *rule) == len(wanted)
