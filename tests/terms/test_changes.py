"""The change that each average effect measures, against the columns of a changed frame."""

import numpy as np
import pandas as pd
import pytest

from twosms.data import panel_from_formula
from twosms.terms.changes import changes_of


@pytest.fixture(scope="module")
def data():
    rng = np.random.default_rng(0)
    ids, times = np.indices((40, 5)).reshape(2, -1)
    x, z = rng.uniform(1, 3, (2, 200))
    y, d = rng.integers(2, size=(2, 200))
    g = rng.choice(["a", "b", "c"], 200)
    return pd.DataFrame({"id": ids, "t": times, "y": y, "x": x, "z": z, "d": d, "g": g, "sq": x**2})


def panel_of(terms, data):
    return panel_from_formula(f"y ~ {terms}", data, entity="id", time="t", lag_terms=True)


def found(terms, data, without=()):
    panel = panel_of(terms, data)
    names = [name for name in (*panel.names, *panel.state_names) if name not in without]
    changes, remarks = changes_of(panel, names)
    return {change.name: change for change in changes}, " ".join(remarks)


def columns(terms, data):
    panel = panel_of(terms, data)
    return np.hstack([panel.x, panel.lag_columns])


@pytest.mark.parametrize(
    "terms",
    [
        "x + z",
        "x + I(x**2 / 100) + I(x**3)",
        "I(x**2) + x",
        "x + sq",
        "x * z",
        "x + x:g + x:I(x**2):d",
        "x + lag(y):x + lag(y):x:z",
    ],
)
def test_a_slope_is_the_derivative_of_every_column(terms, data):
    up, down = (data.assign(x=data["x"] + h, sq=(data["x"] + h) ** 2) for h in (1e-5, -1e-5))
    expected = (columns(terms, up) - columns(terms, down)) / 2e-5
    changes = found(terms, data)[0]
    rates = np.zeros_like(expected)
    rates[:, changes["x"].columns] = changes["x"].partners
    assert changes["x"].kind == "slope"
    assert set(changes) <= {"x", "z", "y.L1"}
    np.testing.assert_allclose(rates, expected, atol=1e-6)


@pytest.mark.parametrize(
    ("terms", "name", "variable", "high", "low"),
    [
        ("d + x:d + lag(y):d", "d", "d", 1, 0),
        ("g + x", "g[T.c]", "g", "c", "a"),
        ("g + x:g + lag(y):g", "g[T.b]", "g", "b", "a"),
        ("C(g, Treatment('b')) * d", "C(g, Treatment('b'))[T.a]", "g", "a", "b"),
    ],
)
def test_a_step_sets_every_column(terms, name, variable, high, low, data):
    change = found(terms, data)[0][name]
    for value, setting in ((high, change.high), (low, change.low)):
        # Only the first half is set, so that every level still occurs.
        changed = data.assign(**{variable: data[variable].mask(data.index < 100, value)})
        ours = columns(terms, data)
        ours[:, change.columns] = change.partners * setting
        np.testing.assert_allclose(ours[:100], columns(terms, changed)[:100])


@pytest.mark.parametrize(
    ("terms", "without", "lacking"),
    [
        ("z + x + np.sin(9 * x)", (), "x and np.sin(9 * x)"),
        ("z + x + I(x > 2)", (), "x and I(x > 2)"),
        ("z + x + lag(x)", (), "x and lag(x)"),
        ("z + poly(x, 2)", (), "poly(x, 2)"),
        ("z + C(g, Sum)", (), "C(g, Sum)"),
        ("z + x:d", (), "x:d"),
        ("z + x + sq", ("x",), "sq"),
        ("z + g", ("g[T.b]",), "g"),
        ("z + C(t)", ("C(t)[T.1]",), "period dummies"),
    ],
)
def test_what_cannot_be_moved_as_one_is_left_out(terms, without, lacking, data):
    changes, remarks = found(terms, data, without)
    assert list(changes) == ["z", "y.L1"]
    assert f"No effect is given for {lacking}." in remarks


def test_a_base_period_does_not_cost_the_effect(data):
    changes = found("x + x:C(t) + lag(y, 2)", data, ("x:C(t)[T.1]",))[0]
    assert list(changes) == ["x", "y.L2", "y.L1"]
