"""Python without the GIL."""

import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from subprocess import check_output

import pytest

import twosms


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="needs such a Python")
def test_a_fit_leaves_the_gil_off(tmp_path):
    code = """
import sys, twosms
data = twosms.datasets.load_union()
twosms.HKLogit.from_formula("union ~ lwage", data, entity="nr", time="year").fit().summary()
print(sys._is_gil_enabled())
"""
    assert check_output([sys.executable, "-c", code], cwd=tmp_path).strip() == b"False"


@pytest.mark.filterwarnings("ignore::twosms.TwosmsWarning")
def test_threads_may_share_one_model():
    data = twosms.simulate.paper_design(1).sample(500, 0)
    model = twosms.TwoStepMaxScore.from_formula("y ~ x1 + x2", data, entity="id", time="time")

    def report(seed):
        return str(model.fit(rng=seed))

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(report, range(8))) == list(map(report, range(8)))
