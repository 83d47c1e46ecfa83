"""Row order, ids, indexes, repeats and clusters."""

import numpy as np
import pandas as pd
import pytest
from data.panels import assert_same, build, clean, with_value

from twosms.data import longest_run, panel_from_arrays
from twosms.errors import DataError, DataWarning, OptionError

pytestmark = pytest.mark.filterwarnings("error::twosms.errors.TwosmsWarning")
DATA = clean()


def test_a_clean_panel_is_taken_as_it_is():
    panel = build(DATA)
    assert (panel.outcome, panel.names, panel.notes) == ("y", ("x1", "x2"), ())
    assert (panel.n_entities, panel.n_input_rows) == (12, 84)
    np.testing.assert_array_equal(panel.y, DATA.y)
    np.testing.assert_array_equal(panel.x, DATA[["x1", "x2"]])
    np.testing.assert_array_equal(panel.period, DATA.year - 2001)
    np.testing.assert_array_equal(panel.starts, np.arange(0, 85, 7))


@pytest.mark.parametrize(
    "data",
    [
        DATA.sample(frac=1, random_state=0),
        DATA.sort_values("year"),
        DATA[::-1],
        DATA.sample(frac=1, random_state=0).set_axis([0] * 84),
        DATA.set_axis([f"row {i % 5}" for i in range(84)]),
        DATA.set_index(["id", "year"], drop=False),
    ],
)
@pytest.mark.parametrize("formula", ["y ~ x1 + x2", "I(y > 0) ~ I(x1 + 0 * x2) + {x2}"])
def test_order_and_index_do_not_matter(data, formula):
    assert_same(build(data, formula), build(DATA))


IDS = {
    "text": DATA.id.map("h-{:03d}".format),
    "padded text": DATA.id.map("h{}".format) + np.where(DATA.year == 2003, " ", ""),
    "spaces and accents": np.where(DATA.year == 2003, "Zoe\u0308\xa0", "Zoë ")
    + DATA.id.astype(str),
    "numbers and their text": DATA.id.astype(object).where(DATA.year < 2004, DATA.id.astype(str)),
    "unused levels": pd.Categorical(DATA.id, categories=range(40, -1, -1)),
    "floats": DATA.id / 10,
    "negative": -DATA.id,
    "above 2**53": DATA.id + 2**60,
    "nullable above 2**53": (DATA.id + 2**60).astype("Int64"),
    "arrow above 2**53": (DATA.id + 2**60).astype("int64[pyarrow]"),
    "above 2**63": DATA.id.astype(np.uint64) + np.uint64(2**63),
    "above 2**64": DATA.id.astype(object) + 2**70,
    "tuples": [(i // 3, i % 3) for i in DATA.id],
    "bytes": [str(i).encode() for i in DATA.id],
    "dates": pd.to_datetime(DATA.id, unit="D"),
    "countries with Namibia": ["N" + "ABCDEFGHIJKL"[i - 1] for i in DATA.id],
}


@pytest.mark.parametrize("kind", IDS)
def test_ids_of_any_type(kind):
    assert_same(build(DATA.assign(id=IDS[kind])), build(DATA))


@pytest.mark.parametrize(
    ("early", "late"),
    [("{:05}", "{}"), ("h{}", "H{}"), ("{}.0", "{}"), ("h-{:03}", "h{}"), ("1,{:03}", "1{:03}")],
)
def test_an_id_that_changes_its_spelling_warns(early, late):
    ids = DATA.id.map(early.format).where((DATA.id != 7) | (DATA.year < 2004), late.format(7))
    both = f"'{early.format(7)}' in some periods and '{late.format(7)}' in others"
    with pytest.warns(DataWarning, match=both):
        assert build(DATA.assign(id=ids)).n_entities == 13


def test_ids_that_look_alike_but_share_a_period_are_two_individuals():
    ids = DATA.id.map(lambda i: f"{'hH'[i % 2]}{i // 2}")
    assert_same(build(DATA.assign(id=ids).drop([7, 15])), build(DATA.drop([7, 15])))


def test_swapped_entity_and_time_are_questioned():
    with pytest.warns(DataWarning, match="Are entity and time swapped"):
        build(DATA, entity="year", time="id")
    data = clean(n=60)
    with pytest.warns(DataWarning, match="Are entity and time swapped"):
        panel_from_arrays(data.y, data.x1, entity=data.year.values, time=data.id.values)
    with pytest.raises(DataError, match="Are entity and time swapped"):
        build(DATA.assign(id=IDS["text"]), entity="year", time="id")
    assert build(clean(n=3, periods=60)).notes == ()


def test_float_ids_that_have_merged_name_the_cause():
    with pytest.raises(DataError, match=r"two rows .* float32, which has lost the last digits"):
        build(DATA.assign(id=(DATA.id + 2**25).astype(np.float32)))


def test_float_ids_that_may_be_rounded_warn():
    with pytest.warns(DataWarning, match="rounding can merge"):
        build(DATA.assign(id=(DATA.id * 1000 + 2**25).astype(np.float32)))


@pytest.mark.parametrize(
    ("levels", "names"),
    [
        (["id", "year"], {"entity": None, "time": None}),
        (["year", "id"], {}),
        (["year", "id"], {"entity": None}),
        (["year", "id"], {"time": None}),
        (["id"], {}),
    ],
)
def test_entity_and_time_in_the_index(levels, names):
    assert_same(build(DATA.set_index(levels), **names), build(DATA))


def test_arrays_bring_their_index():
    data = DATA.set_index(["id", "year"]).rename_axis([None, None])
    assert_same(panel_from_arrays(data.y, data[["x1", "x2"]]), build(DATA))


def test_an_index_with_time_first_is_refused():
    with pytest.raises(DataError, match="swaplevel"):
        build(DATA.set_index(["year", "id"]), entity=None, time=None)


@pytest.mark.parametrize("names", [{"entity": None}, {"time": None}, {"time": "id"}])
def test_entity_and_time_are_both_needed(names):
    with pytest.raises(OptionError, match="entity and time"):
        build(DATA, **names)


@pytest.mark.parametrize("column", ["id", "year"])
@pytest.mark.parametrize(
    ("value", "dtype"), [(np.nan, float), (pd.NA, "Int64"), (None, object), (" ", str), (".", str)]
)
def test_rows_without_id_or_time_are_dropped_and_counted(column, value, dtype):
    rows = [1, 9, 17]
    with pytest.warns(DataWarning) as caught:
        panel = build(with_value(DATA, column, rows, value, dtype))
    assert str(caught[-1].message) == f"Dropped 3 rows with a missing {column}."
    assert caught[-1].filename.endswith("panels.py")
    assert str(caught[-1].message) in panel.notes
    assert_same(panel, build(DATA.drop(rows)))


def test_empty_rows_are_dropped_quietly():
    panel = build(DATA.reindex(range(87)))
    assert panel.notes == ("Dropped 3 empty rows.",)
    assert_same(panel, build(DATA))


@pytest.mark.parametrize("column", ["id", "year", "y", "x1"])
@pytest.mark.parametrize("value", [np.nan, None])
def test_a_column_without_values_is_refused(column, value):
    with pytest.raises(DataError, match=f"{column}.* missing"):
        build(DATA.assign(**{column: value}))


def test_repeats_name_the_first_and_count_the_rest():
    with pytest.raises(DataError, match=r"id 2 has two rows for year 2004 \(and 2 more indiv"):
        build(pd.concat([DATA, DATA.loc[[50, 30, 10, 11]]]))


def test_a_repeat_without_an_outcome_is_still_a_repeat():
    with pytest.raises(DataError, match=r"id 1 has two rows for year 2001\. Keep one"):
        build(pd.concat([DATA, DATA.loc[[0]].assign(y=np.nan)]))


def test_longest_run_stops_at_gaps_and_individuals():
    assert longest_run(build(DATA)) == 7
    assert longest_run(build(DATA[DATA.year != 2003 + DATA.id % 2])) == 4
    assert longest_run(build(DATA.assign(id=DATA.id * 2 + (DATA.year > 2002)))) == 5


def test_clusters_are_numbered_for_each_individual():
    data = DATA.assign(town=np.where(DATA.id % 3, "a", "b"))
    expected = [0, 0, 1] * 4
    for cluster in ("town", data.town, data.town.tolist(), data.town.where(data.year > 2002)):
        assert build(data, cluster=cluster).cluster.tolist() == expected


@pytest.mark.parametrize(
    ("cluster", "message"),
    [
        ("year", "varies within an individual"),
        (DATA.id.where(DATA.id != 3), "missing in row 14 .id 3"),
        (np.ones(84), "only one cluster"),
        (np.arange(12), "84 rows but cluster has 12"),
        (DATA.id[::-1], "different orders"),
        (["id", "year"], "two-way clustering is not offered. Combining"),
        (DATA[["id", "year"]], "two-way clustering"),
        ([DATA.id, DATA.year], "two-way clustering"),
    ],
)
def test_unusable_clusters_are_refused(cluster, message):
    with pytest.raises(DataError, match=message):
        build(DATA, cluster=cluster)
