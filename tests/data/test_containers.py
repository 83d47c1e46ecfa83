"""Tables, arrays and files of every kind."""

import contextlib
import itertools
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
from data.panels import FORMATS, assert_same, assert_valid, build, clean, with_times, with_value

from twosms.data import panel_from_arrays
from twosms.errors import DataError, DataWarning, OptionError

pytestmark = pytest.mark.filterwarnings("error::twosms.errors.TwosmsWarning")
DATA = clean()
X = DATA[["x1", "x2"]].to_numpy()
COLUMNS = DATA.to_dict("list")


def from_arrays(**changes):
    given = {"y": DATA.y.to_numpy(), "x": X, "entity": COLUMNS["id"], "time": COLUMNS["year"]}
    return panel_from_arrays(**given | changes)


@pytest.mark.parametrize(
    "table",
    [
        pl.DataFrame(COLUMNS),
        pl.LazyFrame(COLUMNS),
        pa.table(COLUMNS),
        pa.record_batch(COLUMNS),
        COLUMNS,
        DATA.to_dict("records"),
        DATA.to_records(),
        DATA.convert_dtypes(),
        DATA.convert_dtypes(dtype_backend="pyarrow"),
        DATA.astype(object),
        DATA.assign(unused=[[1]] * 84),
    ],
)
def test_tables_of_any_kind(table):
    assert_same(build(table), build(DATA))


def test_a_query_or_a_stream_is_read():
    duckdb = pytest.importorskip("duckdb")
    table = pa.table(untidy().reset_index(drop=True))
    formula = "y ~ x1 + lag(x2) + region"
    for source in (duckdb.from_arrow(table), table.to_reader()):
        assert_same(build(source, formula), build(untidy(), formula))
    relation = duckdb.from_df(DATA)
    arrays = from_arrays(y=relation.select("y"), x=relation.select("x1, x2"))
    assert_same(arrays, build(DATA))


@pytest.mark.parametrize("kind", ["HUGEINT", "DECIMAL(18, 0)", "DECIMAL(38, 2)"])
def test_a_querys_long_ids_stay_exact(kind):
    relation = pytest.importorskip("duckdb").from_df(DATA.assign(id=DATA.id + 2**56))
    query = relation.select(f"* REPLACE (id::{kind} AS id, x1::DECIMAL(20, 12) AS x1)")
    assert_same(build(query), build(DATA))


def test_an_ordered_dictionarys_first_label_is_the_base():
    levels = ["low", "unused", "middle", "high"]
    band = pa.DictionaryArray.from_arrays([3, 0, 2, None] * 21, levels, ordered=True)
    table = pa.table(COLUMNS).append_column("band", band)
    for source in (table, table.to_pandas(types_mapper=pd.ArrowDtype)):
        panel = build(source, "y ~ band")
        assert panel.names == ("band[T.middle]", "band[T.high]")
        np.testing.assert_array_equal(panel.x[:4, 1], [1, 0, 0, np.nan])


@pytest.mark.parametrize(
    "table",
    [
        lambda: pytest.importorskip("duckdb").from_df(DATA).select("*, ('a' || id)::INT AS z"),
        lambda: pl.LazyFrame(COLUMNS).with_columns(pl.col("nothing")),
        lambda: pa.table(COLUMNS).append_column("x1", [X[:, 0]]),
    ],
)
def test_a_table_that_its_library_cannot_give_is_refused(table):
    with pytest.raises(DataError, match="cannot be read"):
        build(table())


ODD_TYPES = [
    pa.nulls(84),
    pa.array([[1]] * 84),
    pa.array([{"a": 1}] * 84),
    pa.array([[("a", 1)]] * 84, pa.map_(pa.string(), pa.int8())),
    pa.array([b"a", b"b"] * 42, pa.binary(1)),
    pa.array(["a", "b"] * 42, pa.string_view()),
    pa.array(X[:, 0].astype(np.float16)),
    pa.array(range(84), pa.time64("ns")),
    pa.array(range(84), pa.duration("s")),
    pa.array(range(2**62, 2**62 + 84), pa.timestamp("s")),
    pa.array([(1, 2, 3)] * 84, pa.month_day_nano_interval()),
    pa.array([1.5, None] * 42).dictionary_encode(),
    pa.RunEndEncodedArray.from_arrays([42, 84], [1, 2]),
]


@pytest.mark.parametrize("values", ODD_TYPES, ids=lambda values: str(values.type))
def test_a_column_of_any_arrow_type_gives_a_panel_or_an_own_error(values):
    table = pa.table(COLUMNS).append_column("z", values)
    assert_same(build(table), build(DATA))
    roles = [{name: "z"} for name in ("entity", "time", "cluster", "weights")]
    roles += [{"formula": text} for text in ("z ~ x1", "y ~ z", "y ~ C(lag(z))", "y ~ I(z > 0)")]
    for source, role in itertools.product(
        (table, table.to_pandas(types_mapper=pd.ArrowDtype)), roles
    ):
        with contextlib.suppress(DataError, DataWarning):
            assert_valid(build(source, **role))


POLARS_ALONE = """
import sys
sys.modules["pyarrow"] = None
import datetime as dt, decimal, polars as pl
from twosms.data import panel_from_formula
data = pl.DataFrame({
    "id": [2**60 + 1] * 3 + [2**60 + 2] * 3 + [None],
    "t": [dt.date(2000, month, 1) for month in (3, 2, 1, 1, 2, 3, 1)],
    "y": [True, False, True, None, True, False, True],
    "pay": [decimal.Decimal(i) for i in range(7)],
    "kind": pl.Series(list("babbaab"), dtype=pl.Categorical),
    "size": pl.Series(list("SLSLSLS"), dtype=pl.Enum(["S", "M", "L"])),
})
panel = panel_from_formula("y ~ I(2 * pay) + kind + size", data, entity="id", time="t")
print(panel.names)
print(panel.starts, panel.period, panel.y, panel.x[:, 0])
"""


def test_polars_needs_no_pyarrow():
    package_parent = Path(sys.modules["twosms"].__file__).parents[1]
    command = [sys.executable, "-c", POLARS_ALONE]
    run = subprocess.run(command, capture_output=True, text=True, cwd=package_parent, check=False)
    assert run.stdout.splitlines() == [
        "('I(2 * pay)', 'kind[T.b]', 'size[T.L]')",
        "[0 3 5] [0 1 2 1 2] [1 0 1 1 0] [ 4.  2.  0.  8. 10.]",
    ], run.stderr


def test_polars_dates_keep_their_local_clock():
    days = pd.date_range("2021-03-25", periods=7, tz="Europe/London")
    assert_same(build(pl.from_pandas(with_times(DATA, days))), build(DATA))


@pytest.mark.parametrize(
    "changes",
    [
        {"x": np.asfortranarray(X)},
        {"x": np.repeat(X, 2, axis=1)[:, ::2]},
        {"x": np.broadcast_to(X, X.shape)},
        {"x": X.astype(">f8"), "entity": DATA.id.to_numpy().astype(">i4")},
        {"x": X.astype(np.longdouble)},
        {"x": X.tolist(), "y": COLUMNS["y"]},
        {"x": scipy.sparse.csr_matrix(X)},
        {"x": pd.DataFrame(X)},
        {"x": pl.DataFrame(COLUMNS).select("x1", "x2"), "y": pl.Series(COLUMNS["y"])},
        {"x": {"x1": X[:, 0], "x2": X[:, 1]}},
        {"y": DATA[["y"]], "entity": DATA[["id"]].to_numpy()},
        {"y": pa.chunked_array([COLUMNS["y"]]), "time": pa.array(COLUMNS["year"])},
        {"entity": np.array(COLUMNS["id"], dtype=str), "time": pd.Index(COLUMNS["year"])},
        {"entity": [2**70 + i for i in COLUMNS["id"]], "time": tuple(COLUMNS["year"])},
        {"time": (DATA.year - 1970).to_numpy().astype("datetime64[Y]")},
    ],
)
def test_arrays_of_any_kind(changes):
    panel = from_arrays(**changes)
    assert (panel.outcome, panel.names) == ("y", ("x1", "x2"))
    assert_same(panel, build(DATA))


def test_arrays_take_names_from_their_containers():
    assert from_arrays(x=X[:, 0]).names == ("x1",)
    panel = from_arrays(y=DATA.y.rename("works"), x=DATA.x1.rename("pay"))
    assert (panel.outcome, panel.names) == ("works", ("pay",))
    assert from_arrays(x=DATA[["x2"]].assign(kind=["a", "b"] * 42)).names == ("x2", "kind[T.b]")


def test_masked_entries_and_none_are_missing():
    expected = build(with_value(DATA, "x1", [5], np.nan).drop(3))
    y, x = np.ma.array(COLUMNS["y"]), np.ma.array(X, copy=True)
    y[3] = x[5, 0] = np.ma.masked
    assert_same(from_arrays(y=y, x=x), expected)
    assert_same(from_arrays(y=y.tolist(), x=x.tolist()), expected)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"x": X[1:]}, DataError, "y has 84 rows but x has 83"),
        ({"x": X.T}, DataError, "y has 84 rows but x has 2"),
        ({"time": range(7)}, DataError, "time has 7"),
        ({"y": DATA.y, "x": DATA[["x1"]][::-1]}, DataError, "different orders"),
        ({"x": X[:, :0]}, DataError, "no columns"),
        ({"x": X.reshape(12, 7, 2)}, DataError, r"shape \(12, 7, 2\)"),
        ({"y": X}, DataError, "one value a row"),
        ({"x": X.astype(str)}, DataError, "x1 holds numbers read as text"),
        ({"x": DATA[["x1", "x1"]]}, DataError, "Two regressors are named 'x1'"),
        ({"x": None}, DataError, "x must be an array"),
        ({"y": [], "x": [], "entity": [], "time": []}, DataError, "empty"),
        ({"entity": "id"}, OptionError, "from_formula"),
        ({"y": "y ~ x1"}, OptionError, "from_formula"),
    ],
)
def test_arrays_that_do_not_fit_are_refused(changes, error, message):
    with pytest.raises(error, match=message):
        from_arrays(**changes)


@pytest.mark.parametrize("table", [DATA[:0], pd.DataFrame(), pl.DataFrame(), {}])
def test_an_empty_table_is_refused(table):
    with pytest.raises(DataError, match="empty"):
        build(table)


@pytest.mark.parametrize("table", [None, X, "panel.csv", DATA.y])
def test_what_is_no_table_is_refused(table):
    with pytest.raises(DataError, match="data must be"):
        build(table)


def test_the_users_data_is_neither_changed_nor_shared():
    data = DATA.assign(y=DATA.y.astype(np.int8))
    before = data.copy()
    build(data, "y ~ x1 + spoil(x2)", context={"spoil": lambda x: x.__imul__(2)})
    panel = panel_from_arrays(data.y, X, entity=data.id, time=data.year)
    assert not np.shares_memory(panel.x, X)
    assert not np.shares_memory(panel.y, data.y.to_numpy())
    pd.testing.assert_frame_equal(data, before)


@pytest.mark.parametrize("shuffle", [False, True])
def test_peak_memory_is_a_small_multiple_of_the_input(shuffle):
    rng = np.random.default_rng(0)
    rows = rng.permutation(200_000) if shuffle else np.arange(200_000)
    y, x = rng.integers(2, size=200_000), rng.random((200_000, 3))
    ids, times = divmod(rows.astype(np.int64), 5)
    tracemalloc.start()
    panel_from_arrays(y, x, entity=ids, time=times)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.6 * sum(array.nbytes for array in (y, x, ids, times))


def untidy():
    data = with_times(DATA, pd.date_range("1999-11-30", periods=7, freq=pd.offsets.MonthEnd()))
    data = with_value(with_value(data, "x1", [5], np.nan), "y", [9], np.nan)
    return data.assign(
        id=data.id.map("h-{:03d}".format),
        y=pd.Categorical(data.y.map({0: "no", 1: "Yes"})),
        region=["east", "north", "south", None] * 21,
    ).sample(frac=1, random_state=0)


@pytest.mark.parametrize("kind", FORMATS)
def test_files_read_back_with_default_readers(kind, tmp_path):
    if kind == "Excel into polars":
        pytest.importorskip("fastexcel")
    write, read = FORMATS[kind]
    path = tmp_path / ("panel.xlsx" if "Excel" in kind else "panel")
    write(untidy(), path)
    formula = "y ~ x1 + x2 + region"
    assert_same(build(read(path), formula), build(untidy(), formula))


def test_r_style_missing_values_that_polars_reads_as_text(tmp_path):
    untidy().to_csv(tmp_path / "panel.csv", na_rep="NA")
    table = pl.read_csv(tmp_path / "panel.csv")
    with pytest.warns(DataWarning, match="'NA' was read as a missing value"):
        assert_same(build(table, "y ~ x2 + region"), build(untidy(), "y ~ x2 + region"))
    with pytest.raises(DataError, match="x1 holds numbers read as text, such as 'NA'"):
        build(table)
    table = pl.read_csv(tmp_path / "panel.csv", null_values="NA")  # as the message advises
    assert_same(build(table), build(untidy()))


def test_a_file_with_another_separator_is_recognised(tmp_path):
    DATA.to_csv(tmp_path / "panel.csv", sep=";")
    with pytest.raises(DataError, match="give the file's separator as sep="):
        build(pd.read_csv(tmp_path / "panel.csv"))
    assert_same(build(pd.read_csv(tmp_path / "panel.csv", sep=";")), build(DATA))
