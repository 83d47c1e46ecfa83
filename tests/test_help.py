"""What a user meets first: `help()`, warnings, and an import from the wrong folder."""

import doctest
import inspect
import re
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import twosms

PUBLIC = [
    getattr(module, name)
    for module in (twosms, twosms.simulate, twosms.datasets)
    for name in module.__all__
    if callable(getattr(module, name))
]
MODELS = [each for each in PUBLIC if hasattr(each, "from_formula")]


def name_of(item):
    return item.__qualname__


@pytest.mark.filterwarnings("ignore::twosms.InferenceWarning")
@pytest.mark.parametrize("item", PUBLIC, ids=name_of)
def test_help_has_an_example_that_runs(item):
    example = doctest.DocTestParser().get_doctest(item.__doc__, {}, item.__name__, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize(
    "item",
    [
        *(each for each in PUBLIC if each.__module__ != "twosms.errors"),
        *(getattr(model, method) for model in MODELS for method in ("from_formula", "fit")),
    ],
    ids=name_of,
)
def test_help_describes_each_argument(item):
    text = item.__doc__ + (item.__init__.__doc__ or "" if inspect.isclass(item) else "")
    names = set(inspect.signature(item).parameters) - {"self", "record"}
    assert {name for name in names if not re.search(rf"^ +{name}: ", text, re.M)} == set()


@pytest.mark.parametrize("estimator", MODELS, ids=name_of)
def test_each_warning_is_given_once_and_at_the_users_line(estimator):
    data = twosms.datasets.load_union().head(1200)
    noise = np.random.default_rng(0).choice([0, 2e-7], len(data))
    data = data.assign(
        twice=2 * data["lwage"], noisy=data["married"] + noise, region=data["nr"] % 9
    )
    data.loc[::7, "hours"] = np.nan
    layout = {} if estimator is twosms.MaxScore else {"entity": "nr", "time": "year"}
    formula = "union ~ lwage + twice + noisy + np.log(hours)"
    method = "auto" if estimator._own_scale else twosms.OrdinaryBootstrap(9)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = estimator.from_formula(formula, data, cluster="region", **layout).fit(
            method, rng=0
        )
        twosms.compare([result, result.renormalize("lwage")]).tidy()
        str(result)
    messages = [str(each.message) for each in caught]
    assert len(messages) == len(set(messages)) >= 2
    assert {each.filename for each in caught} == {__file__}
    assert all(issubclass(each.category, twosms.TwosmsWarning) for each in caught)


def test_python_started_in_a_clone_says_what_to_do(tmp_path):
    (tmp_path / "twosms").mkdir()
    for name in ("__init__.py", "_build.py", "_core.pyi"):
        shutil.copy(Path(twosms.__file__).with_name(name), tmp_path / "twosms")
    command = [sys.executable, "-S", "-c", "import twosms"]  # -S: without an editable install
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False).stderr
    assert "start Python in another folder" in said
    assert "pip install --editable ." in said
