"""The code in the manual runs and prints what the manual shows, and its links lead somewhere.

`python tests/test_docs.py [PAGE ...]` rewrites the output and the picture that follow each block.
"""

import contextlib
import io
import os
import re
import shutil
import subprocess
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


def rerun(page, save_pictures=False, names=None):
    """The page, with what its code prints today in place of each block of output."""
    matplotlib.use("Agg")
    names = {} if names is None else names
    names["__name__"] = "__main__"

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


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_tables_of_the_manual_compile(tmp_path):
    pytest.importorskip("maketables")
    packages = ["booktabs", "makecell", "tabularx", "threeparttable"]
    for package in packages:
        if subprocess.run(["kpsewhich", f"{package}.sty"], capture_output=True).returncode:
            pytest.skip(f"needs LaTeX's {package}")
    names = {}
    rerun(ROOT / "docs" / "results.md", names=names)
    tables = [names["table"].as_latex(), names["etable"].make(type="tex")]
    preamble = rf"\documentclass{{article}}\usepackage{{{','.join(packages)}}}"
    source = "\n\n".join([preamble, r"\begin{document}", *tables, r"\end{document}"])
    (tmp_path / "a.tex").write_text(source, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "a.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    assert run.returncode == 0, run.stdout.decode(errors="replace")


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
