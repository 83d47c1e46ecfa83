"""Public names and arguments keep working: public_names.txt lists them, and only ever grows."""

import inspect
from functools import reduce
from pathlib import Path

import pytest

import twosms

LINES = (Path(__file__).parent / "public_names.txt").read_text(encoding="utf-8").splitlines()


def arguments(function):
    """As `name` or `name=default`: those that may be positional, and those that may not."""
    parameters = inspect.signature(function).parameters.values()
    plain = (type(None), bool, int, float, str)
    positional, keywords = [], []
    for each in parameters:
        default = repr(each.default) if isinstance(each.default, plain) else "..."
        text = each.name if each.default is each.empty else f"{each.name}={default}"
        (keywords if each.kind is each.KEYWORD_ONLY else positional).append(text)
    return positional, keywords


def find(path):
    return reduce(getattr, path.split("."), twosms)


@pytest.mark.parametrize("line", LINES, ids=lambda line: line.split()[0])
def test_a_released_name_takes_its_released_arguments(line):
    path, *listed = line.split()
    found = find(path)
    if listed:
        positional, keywords = arguments(found)
        star = listed.index("*")
        assert positional[:star] == listed[:star]
        assert set(listed[star + 1 :]) <= {*positional, *keywords}
        assert all("=" in new for new in {*positional, *keywords} - set(listed))


def test_every_public_name_is_listed():
    names = {*twosms.__all__}
    for module in ("simulate", "datasets"):
        names |= {f"{module}.{name}" for name in find(module).__all__}
    assert names - {line.split()[0] for line in LINES} == set()
