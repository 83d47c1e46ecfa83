"""Explains the usual reason for a missing core, before an import fails without a reason."""

from importlib.util import find_spec
from pathlib import Path

if find_spec("twosms._core") is None:
    raise ImportError(
        f"{Path(__file__).parent} is the source of twosms, without its compiled core. Start "
        "Python in another folder, or install this one with `pip install --editable .`."
    )
