"""Dynamic binary choice panel models with fixed effects. Start at `help(TwoStepMaxScore)`."""

from importlib import import_module as _import_module
from pathlib import Path as _Path
from typing import TYPE_CHECKING

from twosms import _build  # noqa: F401
from twosms._version import __version__ as __version__
from twosms.errors import (
    DataError,
    DataWarning,
    IdentificationWarning,
    InferenceWarning,
    OptionError,
    TwosmsError,
    TwosmsWarning,
)
from twosms.inference.m_out_of_n import MOutOfNBootstrap
from twosms.inference.numerical import NumericalBootstrap
from twosms.inference.ordinary import OrdinaryBootstrap
from twosms.inference.reshaped import ReshapedBootstrap
from twosms.search.arrays import maximize_score, maximize_score_batch, score
from twosms.search.options import BranchAndBound, DifferentialEvolution
from twosms.search.solution import Solution

__all__ = [
    "BranchAndBound",
    "DataError",
    "DataWarning",
    "DifferentialEvolution",
    "DynamicLogit",
    "HKLogit",
    "HKMaxScore",
    "IdentificationWarning",
    "InferenceWarning",
    "MOutOfNBootstrap",
    "MaxScore",
    "NumericalBootstrap",
    "OptionError",
    "OrdinaryBootstrap",
    "RandomEffectsProbit",
    "ReshapedBootstrap",
    "Results",
    "SmoothedTwoStepMaxScore",
    "Solution",
    "StaticPanelMaxScore",
    "TwoStepMaxScore",
    "TwosmsError",
    "TwosmsWarning",
    "compare",
    "datasets",
    "get_include",
    "maximize_score",
    "maximize_score_batch",
    "score",
    "simulate",
]


def get_include() -> str:
    """The folder of `twosms.h` and `twosms_api.pxd`, for compiled packages that call the solver.

    Examples:
        >>> import pathlib, twosms
        >>> pathlib.Path(twosms.get_include(), "twosms.h").exists()
        True
    """
    return str(_Path(__file__).parent / "include")


# Whatever needs pandas loads on first use, so that users of the array functions never pay for it.
if TYPE_CHECKING:
    from twosms import datasets, simulate
    from twosms.models import (
        DynamicLogit,
        HKLogit,
        HKMaxScore,
        MaxScore,
        RandomEffectsProbit,
        SmoothedTwoStepMaxScore,
        StaticPanelMaxScore,
        TwoStepMaxScore,
    )
    from twosms.results import Results, compare
else:

    def __getattr__(name: str) -> object:
        if name in ("datasets", "simulate"):
            return _import_module(f"twosms.{name}")
        if name not in __all__:
            raise AttributeError(f"module 'twosms' has no attribute {name!r}")
        home = "results" if name in ("Results", "compare") else "models"
        return getattr(_import_module(f"twosms.{home}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
