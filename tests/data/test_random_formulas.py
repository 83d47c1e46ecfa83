"""Random formulas on untidy panels, against a twin that works out one value at a time.

TWOSMS_RANDOM_FORMULAS=5000 makes a long run.
"""

import math
import operator
import os
import random

import numpy as np
import pandas as pd
import polars as pl
import pytest
from data.panels import build

from twosms.errors import DataError

N_FORMULAS = int(os.environ.get("TWOSMS_RANDOM_FORMULAS", "150"))
WORDS = ["east", "north", "south"]
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
COMPARISONS = {">": operator.gt, "<=": operator.le, "==": operator.eq, "!=": operator.ne}
LOGIC = {"&": min, "|": max}

# An expression is its text and a function of (an individual's history, a period), which gives
# None for a missing value. A history maps each period that it has to a row.


def untidy_panel(rng):
    def maybe(value):
        return None if rng.random() < 0.08 else value

    def row():
        return {
            "y": maybe(rng.randrange(2)),
            "x": maybe(rng.randrange(-8, 9) / 4),
            "z": rng.randrange(-8, 9) / 4,
            "k": maybe(rng.randrange(3)),
            "b": maybe(rng.random() < 0.5),
            "s": maybe(rng.choice(WORDS)),
        }

    return [{t: row() for t in range(7) if not i or rng.random() > 0.12} for i in range(14)]


def as_table(histories, rng):
    rows = [{"id": i, "year": t, **row} for i, h in enumerate(histories) for t, row in h.items()]
    rng.shuffle(rows)
    for row in rows:
        row["s"] = (row["s"] or "") + rng.choice(["", " "])
    table = pd.DataFrame(rows, index=[rng.randrange(50) for _ in rows])
    kinds = {"x": ["float32", "Float64"], "k": ["Int8", float], "b": ["boolean", object]}
    table = table.astype({name: rng.choice(among) for name, among in kinds.items()})
    categorical = table.astype({"s": "category"}).set_index(["id", "year"])
    return rng.choice([table, categorical, pl.DataFrame(rows)])


def column(name):
    return name, lambda history, t: history[t][name]


def combined(text, function, *parts):
    def value(history, t):
        values = [part[1](history, t) for part in parts]
        return None if None in values else function(*values)

    return text.format(*(part[0] for part in parts)), value


def lagged(part, k):
    return f"lag({part[0]}, {k})", lambda h, t: part[1](h, t - k) if t - k in h else None


def along_time(text, function, part):
    """`function` takes the values of the individual's rows so far."""
    return text.format(part[0]), lambda h, t: function([part[1](h, u) for u in sorted(h) if u <= t])


def chosen(condition, one, other):
    def value(history, t):
        picks = condition[1](history, t)
        return None if picks is None else (one if picks else other)[1](history, t)

    return f"(0 * z + np.where({condition[0]}, {one[0]}, {other[0]}))", value


def known(values):
    return [value for value in values if value is not None]


def number(rng, depth):
    if not depth:
        return column(rng.choice("xzk"))
    a, b = (rng.choice([number, truth])(rng, rng.randrange(depth)) for _ in range(2))
    sign, k = rng.choice(list(ARITHMETIC)), rng.choice([1, 1, 2])
    return rng.choice(
        [
            *[combined(f"({{}} {sign} {{}})", ARITHMETIC[sign], a, b)] * 3,
            combined("(-{})", operator.neg, a),
            combined("np.maximum({}, {})", max, a, b),
            lagged(a, k),
            (f"diff({a[0]}, {k})", combined("", operator.sub, a, lagged(a, k))[1]),
            chosen(truth(rng, depth - 1), a, b),
            (f"{a[0]}.fillna(1)", lambda h, t: [*known([a[1](h, t)]), 1][0]),
            along_time("{}.ffill()", lambda past: [None, *known(past)][-1], a),
            along_time("{}.groupby(id).shift()", lambda past: [None, *past][-2], a),
            along_time("np.cumsum({})", lambda p: None if p[-1] is None else sum(known(p)), a),
        ]
    )


def truth(rng, depth):
    word, sign, join = (rng.choice(list(among)) for among in (WORDS, COMPARISONS, LOGIC))
    if not depth:
        is_word = combined(f"({{}} == '{word} ')", word.__eq__, label(rng))
        positive = combined("({} > 0)", lambda value: value > 0, number(rng, 0))
        return rng.choice([column("b"), is_word, positive])
    a, b = (number(rng, rng.randrange(depth)) for _ in range(2))
    p, q = (truth(rng, rng.randrange(depth)) for _ in range(2))
    return rng.choice(
        [
            *[combined(f"({{}} {sign} {{}})", COMPARISONS[sign], a, b)] * 2,
            combined(f"({{}} {join} {{}})", LOGIC[join], p, q),
            combined("(~{})", operator.not_, p),
            combined("{}.isin([0, 1])", lambda value: value in (0, 1), a),
            lagged(p, 1),
        ]
    )


def label(rng):
    return rng.choice([column("s"), lagged(column("s"), 1)])


def random_model(rng):
    """A numeric factor and a categorical one, each as a function, and a formula of both."""
    text, numeric = rng.choice([number, truth])(rng, rng.randrange(1, 5))
    inner = rng.choice([truth(rng, 2), column("k"), lagged(column("k"), 1)])
    name, categorical = rng.choice([label(rng), (f"C({inner[0]})", inner[1])])
    sign = rng.choice("+*:")
    return f"y ~ I({text}) {sign} {name}", numeric, categorical, sign


def twin(histories, numeric, categorical, sign):
    """Each row with an outcome, by individual and period. None if there is nothing to code."""
    cells = [(h, t) for h in histories for t in sorted(h) if h[t]["y"] is not None]
    x, labels = ([factor(*cell) for cell in cells] for factor in (numeric, categorical))
    levels = sorted(set(known(labels)))
    if len(levels) < 2:
        return None
    x = [math.nan if value is None else float(value) for value in x]
    dummies = [[math.nan if s is None else s == level for s in labels] for level in levels]
    products = [list(map(operator.mul, x, dummy)) for dummy in dummies]
    columns = {"+": [x, *dummies[1:]], "*": [x, *dummies[1:], *products[1:]], ":": products}
    return np.array(columns[sign], dtype=float).T


@pytest.mark.filterwarnings("error", "ignore::twosms.errors.DataWarning")
def test_random_formulas_agree_with_a_plain_twin():
    n_compared = 0
    for seed in range(N_FORMULAS):
        rng = random.Random(seed)
        histories = untidy_panel(rng)
        formula, *model = random_model(rng)
        expected, table = twin(histories, *model), as_table(histories, rng)
        if expected is None:
            continue
        if np.isnan(expected).all(axis=0).any():
            with pytest.raises(DataError, match="missing in every row"):
                build(table, formula)
            continue
        np.testing.assert_array_equal(build(table, formula).x, expected, f"{seed}: {formula}")
        n_compared += 1
    assert n_compared > 0.8 * N_FORMULAS
