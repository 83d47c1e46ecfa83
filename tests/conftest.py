import os
from pathlib import Path

import pandas as pd
import pytest

from twosms import _core


@pytest.fixture(params=_core.variants())
def variant(request):
    """Runs the test once in each instruction set that this processor has."""
    before = _core.variant()
    _core.use_variant(request.param)
    yield request.param
    _core.use_variant(before)


@pytest.fixture
def reference():
    """Reads a table from the folder of reference data, or skips the test."""

    def read(name):
        path = Path(os.environ.get("TWOSMS_REFERENCE_DATA") or "no folder") / name
        if not path.exists():
            pytest.skip(f"needs {name} in TWOSMS_REFERENCE_DATA")
        return pd.read_csv(path)

    return read
