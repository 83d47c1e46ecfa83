"""Untidy data from the user's frame to the summary, for every estimator."""

import multiprocessing
import warnings
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from functools import cache

import numpy as np
import pandas as pd
import polars as pl
import pytest
from data.panels import FORMATS, FORMULA, clean, with_times, with_value

import twosms
from twosms import DataError, DataWarning, IdentificationWarning, OptionError

pytestmark = pytest.mark.filterwarnings("ignore::twosms.errors.TwosmsWarning")

TWO_STEP = [twosms.TwoStepMaxScore, twosms.SmoothedTwoStepMaxScore]
HK = [twosms.HKLogit, twosms.HKMaxScore]
PANEL = [*TWO_STEP, *HK, twosms.StaticPanelMaxScore]
ALL = [*PANEL, twosms.MaxScore]

DATA = clean(n=300)
RNG = np.random.default_rng(1)
REGION = pd.Series(RNG.choice(["east", "north", "south"], len(DATA)))
HOLES = RNG.choice(len(DATA), 60, replace=False)


def each(estimators):
    return pytest.mark.parametrize("estimator", estimators, ids=lambda cls: cls.__name__)


def model(estimator, data, formula=FORMULA, **options):
    keys = {} if estimator is twosms.MaxScore else {"entity": "id", "time": "year"}
    return estimator.from_formula(formula, data, **keys | options)


def solve(built, **options):
    """HK's default bandwidth moves with the number of individuals, so it is fixed here."""
    fixed = {"bandwidth": 1.0} if type(built) in HK else {}
    return built.fit(**{"inference": None} | fixed | options)


def fit(estimator, data, formula=FORMULA, **options):
    return solve(model(estimator, data, formula, **options))


@cache
def reference(estimator):
    return fit(estimator, DATA)


def assert_same_fit(result, expected):
    assert result.n_pairs == expected.n_pairs
    np.testing.assert_allclose(result.params, expected.params, rtol=1e-6)


def summary(result):
    return " ".join(str(result.summary()).split())


def with_idle_individuals(data):
    once = data[data.year == 2003][:20].assign(id=lambda rows: rows.id + 1000)
    never_switch = data[:140].assign(id=lambda rows: rows.id + 2000, y=1, x1=lambda r: 9 * r.x1)
    return pd.concat([once, data, never_switch])


SAME = {
    "shuffled, with repeated labels": DATA.sample(frac=1, random_state=0).set_axis(DATA.year),
    "sorted by year": DATA.sort_values("year"),
    "text ids": DATA.assign(id=DATA.id.map("h-{:03d}".format)[::-1].to_numpy()),
    "ids above 2**53": DATA.assign(id=2**60 - DATA.id),
    "biennial float32 waves": DATA.assign(year=(2 * DATA.year).astype(np.float32)),
    "month ends": with_times(DATA, pd.date_range("2000", periods=7, freq=pd.offsets.MonthEnd())),
    "quarters": with_times(DATA, pd.period_range("2000", periods=7, freq="Q")),
    "yes and no": DATA.assign(y=pd.Categorical(DATA.y.map({0: "no", 1: "Yes"}))),
    "mixed types": DATA.assign(x1=DATA.x1.map(Decimal), x2=DATA.x2.astype("float[pyarrow]")),
    "polars": pl.DataFrame(DATA.to_dict("list")),
    "empty rows": DATA.reindex(range(len(DATA) + 3)),
}


@each(ALL)
@pytest.mark.parametrize("kind", SAME)
def test_untidy_forms_give_the_same_fit(estimator, kind):
    assert_same_fit(fit(estimator, SAME[kind]), reference(estimator))


@each(ALL)
def test_arrays_give_the_same_fit(estimator):
    x = np.asfortranarray(DATA[["x1", "x2"]])
    x.flags.writeable = False
    keys = {} if estimator is twosms.MaxScore else {"entity": DATA.id, "time": DATA.year.tolist()}
    assert_same_fit(solve(estimator(DATA.y.tolist(), x, **keys)), reference(estimator))


@each(PANEL)
def test_an_index_gives_the_same_fit(estimator):
    built = estimator.from_formula(FORMULA, DATA.set_index(["id", "year"]))
    assert_same_fit(solve(built), reference(estimator))


@pytest.mark.parametrize("kind", [kind for kind in FORMATS if kind != "Excel into polars"])
def test_files_give_the_same_fit(kind, tmp_path):
    write, read = FORMATS[kind]
    path = tmp_path / ("panel.xlsx" if "Excel" in kind else "panel")
    write(SAME["month ends"], path)
    data = read(path)
    for estimator in ALL:
        assert_same_fit(fit(estimator, data), reference(estimator))


@each(ALL)
def test_awkward_names_are_shown_as_typed_and_escaped(estimator):
    data = DATA.rename(columns={"x1": "hh <b>income & 5%", "x2": "größe_m"})
    result = fit(estimator, data, "y ~ `hh <b>income & 5%` + größe_m")
    assert list(result.params.index[:2]) == ["hh <b>income & 5%", "größe_m"]
    assert "hh &lt;b&gt;income &amp; 5%" in result.summary().as_html()
    assert r"income \& 5\%" in result.summary().as_latex()


@each(PANEL)
def test_individuals_who_add_nothing_change_nothing(estimator):
    assert_same_fit(fit(estimator, with_idle_individuals(DATA)), reference(estimator))


@each([*TWO_STEP, *HK])
def test_regressors_are_not_needed_in_the_first_period(estimator):
    data = with_value(DATA, "x1", DATA.year == 2001, np.nan)
    assert_same_fit(fit(estimator, data), reference(estimator))


@each(ALL)
@pytest.mark.parametrize("scale", [100, 1e-7, 1e12])
def test_other_units_give_the_same_estimate_once_rescaled(estimator, scale):
    result, expected = fit(estimator, DATA.assign(x1=scale * DATA.x1)), reference(estimator)
    rescaled = result.renormalize("x2").params
    rescaled["x1"] *= scale
    np.testing.assert_allclose(rescaled, expected.renormalize("x2").params, rtol=1e-6)
    if expected.solution is not None:
        assert result.solution.score == pytest.approx(expected.solution.score)


def estimates_and_intervals(estimator, n_threads=2):
    few = "auto" if estimator is twosms.HKLogit else twosms.OrdinaryBootstrap(draws=40)
    result = solve(model(estimator, DATA), inference=few, rng=0, n_threads=n_threads)
    return result.conf_int().assign(estimate=result.params).to_numpy().tolist()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning", "ignore:.*fork:RuntimeWarning")
def test_threads_and_forks_give_the_same_numbers():
    expected = [estimates_and_intervals(estimator, 1) for estimator in ALL]
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(estimates_and_intervals, ALL)) == expected
    if "fork" in multiprocessing.get_all_start_methods():
        with multiprocessing.get_context("fork").Pool(1) as workers:
            assert workers.map_async(estimates_and_intervals, ALL).get(120) == expected


@each(ALL)
def test_a_missing_outcome_is_an_absent_row(estimator):
    result = fit(estimator, with_value(DATA, "y", HOLES, np.nan))
    assert_same_fit(result, fit(estimator, DATA.drop(HOLES)))
    assert "60 rows" in summary(result)


@each([*TWO_STEP, *HK])
def test_rows_across_a_gap_are_not_neighbours(estimator):
    data = clean(n=300, periods=11)
    with pytest.warns(DataWarning, match="year 2006"):
        result = fit(estimator, data[data.year != 2006])
    wider = data[data.year != 2006].assign(year=lambda rows: rows.year + 50 * (rows.year > 2006))
    closed = data[data.year != 2006].assign(year=lambda rows: rows.year - (rows.year > 2006))
    assert_same_fit(result, fit(estimator, wider))
    assert result.n_pairs < fit(estimator, closed).n_pairs
    assert "year 2006" in summary(result)


@each(PANEL)
def test_a_missing_regressor_drops_only_its_terms(estimator):
    result = fit(estimator, with_value(DATA, "x1", HOLES, np.nan))
    assert fit(estimator, DATA.drop(HOLES)).n_pairs <= result.n_pairs < reference(estimator).n_pairs
    assert "x1 in 60 rows" in summary(result)


@each(PANEL)
@pytest.mark.parametrize("column", ["id", "year"])
def test_a_missing_id_or_time_is_counted(estimator, column):
    with pytest.warns(DataWarning, match="60 rows"):
        result = fit(estimator, with_value(DATA, column, HOLES, np.nan))
    assert_same_fit(result, fit(estimator, DATA.drop(HOLES)))
    assert f"60 rows with a missing {column}" in summary(result)


@each(ALL)
def test_a_categorical_is_fitted_as_its_dummies(estimator):
    data = DATA.assign(region=REGION, north=REGION == "north", south=REGION == "south")
    result = fit(estimator, data, "y ~ x1 + region")
    assert list(result.params.index[1:3]) == ["region[T.north]", "region[T.south]"]
    assert_same_fit(result, fit(estimator, data, "y ~ x1 + north + south"))


@each(PANEL)
@pytest.mark.parametrize(
    "extra",
    [DATA.id % 2, DATA.id / 7, DATA.x1 - 3 * DATA.x2, DATA.x1 + DATA.id / 7, "one level"],
    ids=["dummy", "constant", "collinear", "collinear in pairs", "one level"],
)
def test_a_regressor_that_adds_nothing_is_dropped_by_name(estimator, extra):
    with pytest.warns(DataWarning, match="extra was dropped"):
        result = fit(estimator, DATA.assign(extra=extra), "y ~ x1 + x2 + extra")
    assert_same_fit(result, reference(estimator))
    assert "extra was dropped" in summary(result)
    assert "does move" not in summary(result)


@each([*TWO_STEP, *HK])
@pytest.mark.parametrize("year", [DATA.year.min(), DATA.year.max()], ids=["first", "last"])
def test_a_dropped_dummy_for_the_last_period_still_threatens_the_estimates(estimator, year):
    with pytest.warns(DataWarning, match="policy was dropped"):
        result = fit(estimator, DATA.assign(policy=DATA.year == year), "y ~ x1 + x2 + policy")
    assert ("does move" in summary(result)) == (year == DATA.year.max())


@each(TWO_STEP)
def test_a_regressor_is_dropped_even_if_none_is_known_twice_in_a_row(estimator):
    data = DATA.assign(extra=(DATA.id % 2).where(DATA.year % 2 == 1))
    with pytest.warns(DataWarning, match="extra was dropped"):
        assert_same_fit(fit(estimator, data, "y ~ x1 + x2 + extra"), reference(estimator))


@each(TWO_STEP)
@pytest.mark.parametrize(
    "z",
    [DATA.year - 1980 + DATA.id % 30, DATA.year == 2004, DATA.groupby("id").x2.cumsum()],
    ids=["age", "period dummy", "random walk"],
)
def test_a_trending_or_persistent_regressor_is_fitted_with_remedies(estimator, z):
    with pytest.warns(IdentificationWarning, match="'z'.*DynamicLogit"):
        result = fit(estimator, DATA.assign(z=z), "y ~ x1 + z")
    assert np.isfinite(result.params["z"])
    assert "DynamicLogit" in summary(result)


@each(ALL)
def test_clean_data_gives_no_warning(estimator):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit(estimator, clean(n=1500))
    assert [str(warning.message) for warning in caught] == []


@each([estimator for estimator in ALL if estimator is not twosms.HKLogit])
def test_no_continuous_regressor_warns(estimator):
    with pytest.warns(IdentificationWarning, match="No regressor is continuous"):
        fit(estimator, DATA.assign(x1=DATA.x1 > 0, x2=DATA.x2 > 0))


@each([*TWO_STEP, twosms.HKMaxScore, twosms.StaticPanelMaxScore])
def test_few_pairs_warn(estimator):
    few = DATA[DATA.id <= (2 if estimator is twosms.StaticPanelMaxScore else 10)]
    with pytest.warns(IdentificationWarning, match="Too few"):
        fit(estimator, few)


@each(PANEL)
def test_a_few_long_histories_warn(estimator):
    data = pd.concat([DATA, clean(n=2, periods=150).assign(id=lambda rows: -rows.id)])
    with pytest.warns(IdentificationWarning, match="few individuals dominate"):
        fit(estimator, data)


@each(TWO_STEP)
def test_an_unbounded_gamma_warns(estimator):
    """Every term says that the outcome follows its lag, however large the regressor's change."""
    histories = [[0, 0, 0, 1, 1, 1, 1], [1, 1, 1, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0, 0]]
    data = DATA.assign(y=np.tile(np.ravel(histories), 100))
    data = with_value(data, "x1", (data.id % 3 == 0) & (data.year == 2003), np.nan)
    with pytest.warns(IdentificationWarning, match="unbounded|no upper|not bounded"):
        fit(estimator, data)


REFUSED = {
    "1/2 outcome": (DATA.assign(y=DATA.y + 1), FORMULA, r"values 1, 2.*I\(y == 2\)"),
    "constant outcome": (DATA.assign(y=1), FORMULA, "never varies"),
    "text": (with_value(DATA, "x1", [4], "1,5", str), FORMULA, "x1 .*'1,5'"),
    "log of zero": (DATA, "y ~ x1 + np.log(year - 2001)", r"np.log\(year - 2001\) .*row 0"),
    "unknown column": (DATA, "y ~ x1 + x22", "Did you mean 'x2'"),
    "empty": (DATA[:0], FORMULA, "empty"),
}
REFUSED_IN_PANELS = {
    "repeat": (pd.concat([DATA, DATA[8:9]]), FORMULA, "id 2 has two rows for year 2002"),
    "unclear time": (DATA.assign(year=DATA.year.map("03/04/{}".format)), FORMULA, "to_datetime"),
    "lag": (DATA.assign(z=DATA.groupby("id").y.shift()), "y ~ x1 + z", "adds the lag itself"),
}


@pytest.mark.parametrize("kind", REFUSED | REFUSED_IN_PANELS)
def test_bad_data_is_refused_when_the_model_is_built(kind):
    data, formula, message = (REFUSED | REFUSED_IN_PANELS)[kind]
    for estimator in ALL if kind in REFUSED else PANEL:
        with pytest.raises(DataError, match=message):
            model(estimator, data, formula)


@each(TWO_STEP)
@pytest.mark.parametrize(
    ("data", "run"),
    [(DATA[DATA.year < 2005], 4), (with_times(DATA, [1, 2, 4, 7, 11, 16, 22]), 2)],
    ids=["four periods", "irregular waves"],
)
def test_no_informative_pair_names_the_run_and_the_rivals(estimator, data, run):
    with pytest.raises(DataError, match=rf"consecutive periods is {run}\..*HKLogit.*StaticPanel"):
        fit(estimator, data)


@each(HK)
def test_hk_needs_four_periods(estimator):
    assert fit(estimator, DATA[DATA.year < 2005]).n_pairs > 0
    with pytest.raises(DataError, match=r"consecutive periods is 3\..*StaticPanel"):
        fit(estimator, DATA[DATA.year < 2004])


@each(ALL)
def test_a_bad_option_lists_the_allowed_values(estimator):
    with pytest.raises(OptionError, match=r"inference.*'ordinary'"):
        solve(model(estimator, DATA), inference="ordinry")
    with pytest.raises(OptionError, match=r"normalize.*'x1'"):
        solve(model(estimator, DATA), normalize="x11")


@each(PANEL)
def test_too_many_terms_are_counted_and_not_built(estimator):
    rng, rows = np.random.default_rng(0), np.arange(200_000)
    y, x = rng.integers(2, size=len(rows)), rng.normal(size=len(rows))
    with pytest.raises(DataError, match=r"gives [\d,]{11,} terms.*max_terms="):
        solve(estimator(y, x, entity=rows % 2, time=rows // 2))
