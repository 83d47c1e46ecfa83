"""Whatever the package prints gets through a Windows pipe, a log file or the C locale."""

import ast
import contextlib
import io
from pathlib import Path

import pytest

import twosms

pytestmark = pytest.mark.filterwarnings("ignore::twosms.TwosmsWarning")
PACKAGE = Path(twosms.__file__).parent


def reports(model, names=("a", "b")):
    data = twosms.simulate.paper_design(1).sample(400, 0)
    x = data[["x1", "x2"]].set_axis(names, axis=1)
    built = model(data.y, x, entity=data.id, time=data.time)
    result = built.fit(rng=0)
    both = twosms.compare([result, result.renormalize(names[0])])
    return [built, result, [result], result.summary(), result.diagnostics, both]


def printed(report, encoding):
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding)) as stream:
        print(report, flush=True)
    return stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("model", [twosms.TwoStepMaxScore, twosms.HKLogit, twosms.HKMaxScore])
def test_reports_are_ascii_if_the_names_are(model):
    for report in reports(model):
        assert printed(report, "utf-8").isascii()


@pytest.mark.parametrize(
    ("encoding", "shown"),
    [("utf-8", ["größe", "γ"]), ("cp1252", ["größe", r"\u03b3"]), ("ascii", [r"gr\xf6\xdfe"])],
)
def test_names_are_escaped_only_where_the_output_lacks_their_letters(encoding, shown):
    for report in reports(twosms.HKLogit, ["größe", "γ"]):
        text = printed(report, encoding)
        assert all(name in text for name in shown)


def test_escaped_names_keep_the_columns_in_line():
    lines = printed(reports(twosms.HKLogit, ["größe", "γ"])[1], "ascii").splitlines()
    rows = [line for line in lines if line.startswith(("gr\\", "\\u", "y.L1"))][:3]
    assert [len(row) for row in rows] == [len(rows[0])] * 3


def test_messages_are_ascii():
    """They end up in summaries and in logs. These few strings are read, drawn or typeset."""
    read = ["data/containers/labels.py", "data/variables.py"]
    exempt = [*read, "results/plots.py", "tables/latex.py"]
    found = []
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / name for name in exempt}:
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        found += [
            f"{path.name}:{node.lineno} {node.value}"
            for node in nodes
            if isinstance(node, ast.Constant) and node not in docstrings
            if not str(node.value).replace("Honoré–", "").isascii()
        ]
    assert found == []
