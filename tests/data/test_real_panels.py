"""The bundled data set, and the reference panels where they are present."""

import os
from pathlib import Path

import pandas as pd
import pytest

import twosms
from twosms.data import longest_run, panel_from_formula
from twosms.datasets import load_union
from twosms.errors import DataWarning


def test_the_union_panel_is_whole():
    data = load_union()
    assert list(data) == ["nr", "year", "union", "lwage", "hours", "married"]
    assert (len(data), data.union.sum()) == (4360, 1064)
    panel = panel_from_formula("union ~ .", data, entity="nr", time="year")
    assert (panel.n_entities, longest_run(panel), panel.notes) == (545, 8, ())


def test_the_german_waves_keep_their_gaps():
    folder = os.environ.get("TWOSMS_REFERENCE_DATA")
    if not folder:
        pytest.skip("TWOSMS_REFERENCE_DATA is not set")
    data = pd.read_csv(Path(folder) / "german_health.csv")
    with pytest.warns(DataWarning, match="year 1989, 1990, 1992, 1993"):
        panel = panel_from_formula("doctor ~ income + health", data, entity="id", time="year")
    assert (panel.n_entities, longest_run(panel)) == (7293, 5)


@pytest.mark.filterwarnings("error")
def test_the_union_panel_loads_quietly_and_to_the_last_bit():
    assert twosms.datasets.load_union()["lwage"].iloc[0] == 1.1975401639938354
