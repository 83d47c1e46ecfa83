"""The code in the manual runs and prints what the manual shows, and its links lead somewhere.

`python tests/test_docs.py [PAGE ...]` rewrites the output and the picture that follow each block.
"""

import contextlib
import io
import os
import re
import sys
import tempfile
import warnings
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

import twosms

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"^```python\n(?P<code>.*?)^```\n"
    r"(\n```text\n(?P<output>.*?)^```\n|\n!\[[^\n]*\]\((?P<picture>[^\n]*?)\))?",
    re.S | re.M,
)


def read(page):
    return page.read_text(encoding="utf-8")


def rerun(page, save_pictures=False):
    """The page, with what its code prints today in place of each block of output."""
    matplotlib.use("Agg")
    names = {"__name__": "__main__"}

    def run(block):
        with contextlib.redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings():
            warnings.simplefilter("ignore", twosms.TwosmsWarning)
            exec(compile(block["code"], page.name, "exec"), names)
        if block["picture"] and save_pictures:
            plt.savefig(page.parent / block["picture"], dpi=90)
        plt.close("all")
        if block["output"] is None:
            return block[0]
        output = "".join(line.rstrip() + "\n" for line in printed.getvalue().splitlines())
        return f"```python\n{block['code']}```\n\n```text\n{output}```\n"

    return BLOCK.sub(run, read(page))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(read(page))], ids=lambda page: page.name
)
def test_code_runs_and_prints_what_is_shown(page, tmp_path, monkeypatch):
    if "import maketables" in read(page):
        pytest.importorskip("maketables")
    monkeypatch.chdir(tmp_path)
    assert rerun(page) == read(page), "To refresh the manual, run: python tests/test_docs.py"


def test_stale_output_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("```python\nprint(1 + 1)\n```\n\n```text\n3\n```\n", encoding="utf-8")
    assert rerun(page) == read(page).replace("3", "2")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    broken = []
    for file, _, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(#([^)]+))?\)", read(page)):
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{file}#{anchor}")
    assert broken == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", read(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


if __name__ == "__main__":
    chosen = [Path(name).resolve() for name in sys.argv[1:]] or PAGES
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for each in chosen:
            each.write_text(rerun(each, save_pictures=True), encoding="utf-8")
        os.chdir(ROOT)
