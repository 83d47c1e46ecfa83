"""The transition table, against pandas on panels with gaps."""

import pickle

import numpy as np
import pandas as pd
import pytest

import twosms

pytestmark = pytest.mark.filterwarnings("ignore::twosms.TwosmsWarning")
MODELS = [getattr(twosms, name) for name in twosms.__all__]
PANEL_MODELS = [each for each in MODELS if hasattr(each, "fit") and each is not twosms.MaxScore]


@pytest.fixture(scope="module")
def data():
    """Shuffled, with absent rows, missing outcomes and missing regressors."""
    rows = twosms.datasets.load_union().sample(frac=0.95, random_state=0).astype({"union": float})
    rows.iloc[:60, rows.columns.get_loc("union")] = np.nan
    rows.iloc[60:120, rows.columns.get_loc("lwage")] = np.nan
    return rows.assign(w=1 + rows["nr"] % 5)


def moves(data):
    last = data[["nr", "year", "union"]].assign(year=data["year"] + 1)
    return data.merge(last, on=["nr", "year"], suffixes=("", "_last")).dropna(
        subset=["union", "union_last"]
    )


def diagnostics(kind, data, **options):
    model = kind.from_formula("union ~ lwage", data, entity="nr", time="year", **options)
    return model.fit(None).diagnostics


@pytest.mark.parametrize("kind", PANEL_MODELS, ids=lambda kind: kind.__name__)
def test_only_neighbouring_periods_count(kind, data):
    found, pairs = diagnostics(kind, data).transitions, moves(data)
    assert found.to_numpy().tolist() == pd.crosstab(pairs.union_last, pairs.union).values.tolist()
    assert found.index.tolist() == found.columns.tolist() == [0, 1]


def test_the_report_shows_shares_and_those_who_never_switch(data):
    found = diagnostics(twosms.HKLogit, data)
    ones = moves(data).groupby("union_last")["union"].mean()
    means = data.groupby("nr")["union"].mean()
    text = " ".join(str(pickle.loads(pickle.dumps(found))).split())
    assert f"After a 1 {1 - ones[1]:.1%} {ones[1]:.1%}" in text
    assert f"is {ones[1] - ones[0]:.3f}" in text
    assert f"{means.isin([0, 1]).sum()} of the 545 individuals never switch" in text
    assert f"{(means == 0).sum()} are always 0" in text


def test_shares_follow_the_weights_and_counts_do_not(data):
    found = diagnostics(twosms.HKLogit, data, weights="w")
    ones = [np.average(g["union"], weights=g["w"]) for _, g in moves(data).groupby("union_last")]
    assert f"weighted raw gap, P(1 after 1) - P(1 after 0), is {ones[1] - ones[0]:.3f}" in str(
        found
    )
    assert found.transitions.equals(diagnostics(twosms.HKLogit, data).transitions)


def test_a_long_panel_is_counted_across_its_chunks():
    data = twosms.simulate.paper_design(1).sample(15_000, rng=0)
    fit = twosms.StaticPanelMaxScore.from_formula("y ~ x1", data, entity="id", time="time").fit(
        None
    )
    expected = pd.crosstab(data.groupby("id")["y"].shift(), data["y"])
    assert fit.diagnostics.transitions.to_numpy().tolist() == expected.to_numpy().tolist()


def test_a_cross_section_has_none(data):
    fit = twosms.MaxScore.from_formula("union ~ lwage", data).fit(None)
    assert fit.diagnostics.transitions.empty
    assert "Transitions" not in str(fit.diagnostics)
