"""Time as numbers, dates and text; steps and gaps."""

import datetime
import re
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from data.panels import assert_same, build, clean, with_times, with_value

from twosms import StaticPanelMaxScore
from twosms.data import longest_run
from twosms.errors import DataError, DataWarning, OptionError

pytestmark = pytest.mark.filterwarnings("error::twosms.errors.TwosmsWarning")
DATA = clean()
STEPS = np.arange(7)


def every(offset, start="1999-11-01", **options):
    return pd.date_range(start, periods=7, freq=offset, **options)


MONTHS = every("MS")
MONTH_ENDS = every(pd.offsets.MonthEnd())
INTERVIEWS = pd.to_datetime([f"{2001 + i}-{3 + i * i % 5}-{1 + 4 * i}" for i in range(7)])
WAVES = [f"wave {i}" for i in range(7, 14)]
SEASONS = ["one", "two", "three", "four", "five", "six", "seven"]


def ordered(labels):
    return pd.Categorical(labels, categories=labels, ordered=True)


TIMES = {
    "float32": (1984 + STEPS).astype(np.float32),
    "int8 over its whole range": (-120 + 40 * STEPS).astype(np.int8),
    "uint8": STEPS.astype(np.uint8),
    "nullable": pd.array(STEPS, dtype="Int16"),
    "decimal": [Decimal(int(i)) for i in STEPS],
    "biennial": 2001 + 2 * STEPS,
    "above 2**53": 2**60 + STEPS,
    "rounding error": (1 + STEPS) * 0.1 * 10,
    "numbers as text": [str(i) for i in 7 + STEPS],
    "categorical numbers": pd.Categorical(STEPS, categories=range(9, -1, -1)),
    "years": every("YS"),
    "year ends": every(pd.offsets.YearEnd()),
    "every other year": every("2YS"),
    "quarters": every("QS"),
    "quarter ends": every(pd.offsets.QuarterEnd()),
    "half years": every("6MS"),
    "months": MONTHS,
    "month ends": MONTH_ENDS,
    "last instants": MONTHS.to_period("M").to_timestamp(how="end"),
    "the 30th": [pd.Timestamp("1999-11-30") + pd.DateOffset(months=i) for i in range(7)],
    "last working days": every(pd.offsets.BMonthEnd()),
    "first Mondays": every("WOM-1MON"),
    "weeks": every("W"),
    "four weeks": every("28D"),
    "thirty days": every("30D"),
    "days": every("D", "2000-02-26"),
    "days at any hour": every("D") + pd.to_timedelta([3, 20, 1, 8, 23, 0, 5], unit="h"),
    "hours": every(pd.offsets.Hour(6)),
    "days over a clock change": every("D", "2021-03-25", tz="Europe/Berlin"),
    "months in a time zone": every("MS", tz="Europe/London"),
    "date objects": MONTH_ENDS.date,
    "centuries ago": [datetime.date(1500 + i, 1, 1) for i in range(7)],
    "arrow dates": pd.array(MONTH_ENDS.date, dtype="date32[pyarrow]"),
    "categorical dates": pd.Categorical(MONTHS),
    "durations": pd.to_timedelta(7 * STEPS, unit="D"),
    **{
        f"periods {freq}": pd.period_range("1999-11-01", periods=7, freq=freq)
        for freq in ("Y", "Q", "Q-NOV", "M", "W", "D")
    },
    **{
        f"periods {freq} as text": pd.period_range("1999-11-01", periods=7, freq=freq).astype(str)
        for freq in ("Y", "Q", "M", "W", "D")
    },
    "ISO month ends": MONTH_ENDS.strftime("%Y-%m-%d"),
    "ISO with offsets": [moment.isoformat() for moment in every("MS", tz="Europe/Berlin")],
    "ISO weeks": every("W", "2020-12-10").strftime("%G-W%V"),
    "year first with slashes": MONTHS.strftime("%Y/%m/%d"),
    "Stata months": [f"{moment.year}m{moment.month}" for moment in MONTHS],
    **{
        f"months as {form}": MONTHS.strftime(form)
        for form in ("%b %Y", "%B %Y", "%b-%Y", "%Y %b", "%d%b%Y", "%B %d, %Y")
    },
    "months in alphabetical order": pd.Categorical(MONTHS.strftime("%b %Y"), ordered=True),
    "quarters first": [f"Q{moment.quarter} {moment.year}" for moment in every("QS")],
    "ordered Arrow dictionary": pd.arrays.ArrowExtensionArray(
        pa.DictionaryArray.from_arrays(STEPS, SEASONS, ordered=True)
    ),
    "ordered numbered labels": pd.Categorical(WAVES, categories=WAVES, ordered=True),
    "ordered words": pd.Categorical(SEASONS, categories=["zero", *SEASONS], ordered=True),
    "waves with years": ordered([f"Wave {i} ({2000 + i})" for i in range(1, 8)]),
    "later waves with years": ordered([f"Wave {i} ({2000 + i})" for i in range(7, 14)]),
    "waves with uneven years": ordered([f"{1990 + i * i}, wave {i}" for i in range(1, 8)]),
    "waves with their seasons": ordered([f"W{i} {SEASONS[i - 1]}" for i in range(1, 8)]),
    "school years": ordered([f"{i}-{(i + 1) % 100:02} school year" for i in range(2001, 2008)]),
    "ordered letters": ordered(list("abcdefg")),
    "ordered months": ordered(MONTHS.strftime("%b %Y")),
    "ordered quarters": ordered([f"Q{moment.quarter} {moment.year}" for moment in every("QS")]),
}


@pytest.mark.parametrize("kind", TIMES)
def test_every_coding_gives_consecutive_periods(kind):
    data = with_times(DATA, TIMES[kind]).sample(frac=1, random_state=0)
    assert_same(build(data), build(DATA))


@pytest.mark.parametrize("kind", TIMES)
def test_every_coding_keeps_a_period_that_nobody_has_as_a_gap(kind):
    with pytest.warns(DataWarning, match="No outcome is observed for year"):
        panel = build(with_times(DATA, TIMES[kind])[DATA.year != 2004])
    assert panel.period[:6].tolist() == [0, 1, 2, 4, 5, 6]


@pytest.mark.parametrize(
    "kind", [kind for kind in TIMES if re.search("waves|school|ordered [nlmq]", kind)]
)
def test_labels_show_a_gap_that_the_categories_lack(kind):
    data = with_times(DATA, TIMES[kind])[DATA.year != 2004]
    with pytest.warns(DataWarning, match="No outcome is observed for year"):
        panel = build(data.assign(year=data.year.cat.remove_unused_categories()))
    assert panel.period[:6].tolist() == [0, 1, 2, 4, 5, 6]


@pytest.mark.parametrize(
    "labels",
    [
        INTERVIEWS.strftime("%b %Y"),
        list("BFGKQSZ"),
        ["Baseline", *(f"Month {3 * i}" for i in range(1, 7))],
    ],
)
def test_ordered_labels_without_a_regular_scale_are_neighbours(labels):
    assert_same(build(with_times(DATA, ordered(labels))), build(DATA))


def test_uneven_waves_say_who_is_left_and_how_to_number_them():
    kept = DATA[(DATA.id > 4) | (DATA.year != 2002)]
    data = with_times(kept, [68, 69, 70, 71, 73, 75, 78])
    with pytest.warns(DataWarning, match="leaves 8 of the 12 individuals.*That assumes") as caught:
        build(data)
    numbering = re.search(r"as (data.*\)) does", str(caught[0].message))[1]
    assert_same(build(data.assign(year=eval(numbering))), build(kept))


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("float32", "1987"),
        ("biennial", "2007"),
        ("years", "2003"),
        ("quarters", "2000Q4"),
        ("month ends", "2000-02"),
        ("weeks", "1999-11-28"),
        ("days", "2000-02-29"),
    ],
)
def test_the_absent_period_is_named(kind, name):
    with pytest.warns(DataWarning, match=rf"for year {name}\. "):
        build(with_times(DATA, TIMES[kind])[DATA.year != 2004])


def test_a_period_without_any_outcome_is_absent_too():
    with pytest.warns(DataWarning, match="for year 2004"):
        assert longest_run(build(with_value(DATA, "y", DATA.year == 2004, np.nan))) == 3


def test_year_and_month_run_together_warn():
    with pytest.warns(DataWarning, match="200113, .* and 80 more.*200112 and 200201"):
        panel = build(with_times(DATA, [200110, 200111, 200112, 200201, 200202, 200203, 200204]))
    assert longest_run(panel) == 4


def test_an_ordered_dictionary_in_an_arrow_table_gives_the_order():
    data = with_times(DATA, TIMES["ordered words"]).sample(frac=1, random_state=0)
    table = pa.concat_tables([pa.table(data[:40]), pa.table(data[40:])])
    assert_same(build(table), build(DATA))


@pytest.mark.parametrize("dates", [MONTHS, MONTH_ENDS, every("QS"), every("YS")])
@pytest.mark.parametrize(
    ("origin", "unit"),
    [("1899-12-30", "D"), ("1960-01-01", "D"), ("1970-01-01", "s"), ("1970-01-01", "ms")],
)
def test_dates_stored_as_numbers_are_recognised(dates, origin, unit):
    data = with_times(DATA, (dates - pd.Timestamp(origin)) // pd.Timedelta(1, unit))
    with pytest.raises(DataError, match=f"look like dates.*pd.to_datetime.*unit='{unit}'"):
        build(data)
    with pytest.warns(DataWarning, match="No outcome is observed"):
        StaticPanelMaxScore.from_formula("y ~ x1 + x2", data, entity="id", time="year")


def test_one_individuals_gap_is_kept_quietly():
    panel = build(with_value(DATA, "y", [3], np.nan))
    assert panel.period[:7].tolist() == [0, 1, 2, 4, 5, 6, 0]
    assert panel.notes == ("y is missing in 1 row, treated as a gap.",)
    assert_same(panel, build(DATA.drop(3)))


def test_cohorts_may_have_their_own_calendar():
    alternating = DATA.assign(year=2 * DATA.year + DATA.id % 2)
    assert longest_run(build(alternating)) == 7
    own_day = with_times(DATA, MONTHS)
    own_day["year"] += pd.to_timedelta(2 * DATA.id, unit="D")
    assert_same(build(own_day), build(DATA))


def test_an_individual_with_one_row_does_not_change_the_step():
    data = pd.concat([with_times(DATA, TIMES["biennial"]), DATA[:1].assign(id=99, year=2004)])
    assert longest_run(build(data)) == 7


def test_irregular_dates_are_not_guessed():
    with pytest.warns(DataWarning, match="give time_step"):
        assert longest_run(build(with_times(DATA, INTERVIEWS))) == 1


@pytest.mark.parametrize(
    ("times", "step"),
    [
        (INTERVIEWS, "year"),
        (INTERVIEWS, "Y"),
        (INTERVIEWS, pd.offsets.YearEnd()),
        (TIMES["every other year"], "2 years"),
        (TIMES["every other year"], 2),
        (TIMES["quarters"], pd.DateOffset(months=3)),
        (MONTHS, 1),
        (MONTHS, np.timedelta64(1, "M")),
        (TIMES["weeks"], datetime.timedelta(days=7)),
        (TIMES["four weeks"], pd.Timedelta(weeks=4)),
        (TIMES["biennial"], 2.0),
        (2001 + STEPS / 4, 0.25),
        ((2001 + STEPS / 12).astype(np.float32), 1 / 12),
    ],
)
def test_time_step_says_what_a_period_is(times, step):
    assert_same(build(with_times(DATA, times), time_step=step), build(DATA))


def test_time_step_can_make_gaps():
    with pytest.warns(DataWarning, match="2002, 2004"):
        assert longest_run(build(with_times(DATA, TIMES["biennial"]), time_step=1)) == 1


def test_time_step_ignores_rows_without_an_outcome():
    data = with_value(DATA, "y", DATA.year % 2 == 0, np.nan)
    assert longest_run(build(data, time_step=2)) == 4


@pytest.mark.parametrize(
    ("times", "step", "message"),
    [
        (2001 + STEPS, 2, "from 2001 to 2002.*steps of 2"),
        (2001 + STEPS, 0.3, "steps of 0.3"),
        (MONTHS, "year", "two rows for year 1999-11-01, in periods of 1 year"),
    ],
)
def test_times_off_the_step_are_refused(times, step, message):
    with pytest.raises(DataError, match=message):
        build(with_times(DATA, times), time_step=step)


@pytest.mark.parametrize("step", [0, -1, np.nan, True, "fortnight", [1], pd.Timedelta(0)])
@pytest.mark.parametrize("times", [STEPS, MONTHS])
def test_a_bad_time_step_is_refused(times, step):
    with pytest.raises(OptionError, match="time_step"):
        build(with_times(DATA, times), time_step=step)


@pytest.mark.parametrize(
    "times",
    [
        MONTHS.strftime("%d/%m/%Y"),
        MONTHS.strftime("%m-%d-%y"),
        MONTHS.strftime("%B"),
        MONTHS.strftime("%b-%y"),
        WAVES,
        pd.Categorical(WAVES),
        pd.Categorical(WAVES, ordered=True),
        pd.Categorical(list(TIMES["later waves with years"]), ordered=True),
        ordered([f"Wave {i} ({2000 + i})" for i in (3, 1, 2, 4, 5, 6, 7)]),
        pd.Categorical(MONTHS.strftime("%d/%m/%Y"), ordered=True),
        pd.Categorical(MONTHS.strftime("%B"), ordered=True),
        [f"2001-02-{day}" for day in range(24, 31)],
        ["2000", *MONTHS[1:]],
        2001 + STEPS / 10,
        [*range(6), np.inf],
        (20010101 + 100 * STEPS).astype(np.float32),
        STEPS + 1j,
    ],
)
def test_unclear_time_is_refused_with_a_way_out(times):
    with pytest.raises(DataError, match=r"year holds .*Convert"):
        build(with_times(DATA, times))


@pytest.mark.parametrize(("form", "dayfirst"), [("%d/%m/%Y", True), ("%m/%d/%Y", False)])
def test_the_advice_on_ambiguous_dates_offers_both_orders(form, dayfirst):
    data = with_times(DATA, MONTHS.strftime(form))
    with pytest.raises(DataError, match=f"pd.to_datetime.*dayfirst={dayfirst}"):
        build(data)
    assert_same(build(data.assign(year=pd.to_datetime(data.year, dayfirst=dayfirst))), build(DATA))
