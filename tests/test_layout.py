"""Data moves one way through the package, and so do imports."""

import ast
from pathlib import Path

import twosms

STAGES = [
    "_version",
    "errors",
    "_core",
    "_util",
    "tables",
    "search",
    "data",
    "terms",
    "estimation",
    "inference",
    "diagnostics",
    "results",
    "models",
    "simulate",
    "datasets",
]
PACKAGE = Path(twosms.__file__).parent


def imported_stages(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "Imports name their module in full."
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        for name in names:
            top, _, rest = name.partition(".")
            if top == "twosms":
                yield rest.partition(".")[0]


def test_a_stage_imports_only_from_earlier_ones():
    backwards = []
    for path in sorted(
        set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py", PACKAGE / "_build.py"}
    ):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        allowed = STAGES[: STAGES.index(own) + 1]
        used = set(imported_stages(path.read_text(encoding="utf-8")))
        backwards += [f"{path} imports {stage or 'twosms'}" for stage in used - set(allowed)]
    assert backwards == []


def test_every_form_of_import_is_seen():
    source = (
        "import twosms.data.panel\nfrom twosms import _core\ndef f(): from twosms.terms import rows"
    )
    assert list(imported_stages(source)) == ["data", "_core", "terms"]
