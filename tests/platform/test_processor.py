"""The choice of instruction set."""

import pytest

from twosms import _core


def test_the_variants_are_those_that_numpy_finds_the_processor_to_have():
    found = pytest.importorskip("numpy._core._multiarray_umath").__cpu_features__
    needs = {"avx512": ["AVX512F", "AVX512DQ", "AVX512VL"], "avx2": ["AVX2", "FMA3"]}
    wide = [name for name, features in needs.items() if all(map(found.get, features))]
    assert _core.variants() == [*wide, "baseline"]
