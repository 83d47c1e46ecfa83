"""What a release says about itself."""

import re
import runpy
from pathlib import Path

import pytest

import twosms

ROOT = Path(__file__).parents[2]
PYPI_README = runpy.run_path(str(ROOT / ".ci/pypi_readme.py"))


def test_the_citation_names_this_version():
    assert f"\nversion: {twosms.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("See [the\nmethod](docs/method.md#pairs).", "See the\nmethod (`docs/method.md`)."),
        ("`a` [`Model`](docs/api.md) `b`", "`a` `Model` (`docs/api.md`) `b`"),
        ("[CITATION.cff](CITATION.cff) and [limits](#limits)", "CITATION.cff and limits"),
        ("![A plot](docs/plot.png)", "A plot (`docs/plot.png`)"),
        *[(same, same) for same in ["[a](https://a.example)", "`f[0](x)`", "```\nf[0](x)\n```"]],
    ],
)
def test_pypi_gets_file_names_in_place_of_relative_links(written, shown):
    assert PYPI_README["without_relative_links"](written) == shown


def test_the_readme_keeps_no_link_that_leads_nowhere_on_pypi(monkeypatch):
    monkeypatch.chdir(ROOT)
    text = PYPI_README["dynamic_metadata"]({}, {})["readme"]["text"]
    assert "(`docs/platforms.md`)" in text
    assert re.findall(r"\]\((?!https:).*|^\[.*\]: .*", text, re.MULTILINE) == []
