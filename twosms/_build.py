"""Explains the usual reason for a missing core, before an import fails without a reason."""

from importlib.util import find_spec
from pathlib import Path

if find_spec("twosms._core") is None:
    raise ImportError(
        f"Python found the source of twosms in {Path(__file__).parent.parent}, which has no "
        "compiled core and hides any installed copy. After `pip install .`, start Python in "
        "another folder. To work in this one, run `pip install --editable .` here."
    )
