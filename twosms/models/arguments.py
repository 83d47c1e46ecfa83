"""Says where an argument goes that `fit` does not take."""

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from twosms._util.checks import suggest
from twosms.errors import OptionError

_P = ParamSpec("_P")
_R = TypeVar("_R")

_MODELS = "It describes the data, so give it to the model: from_formula(..., {name}=...)."
_PLACES = {
    "draws n_draws reps replications n_boot nboot n_bootstrap B": (
        "The number of draws belongs to a bootstrap, as in fit(OrdinaryBootstrap(draws=999))."
    ),
    "seed random_state random_seed": "The seed is rng, as in fit(rng=1).",
    "cluster clusters groups cov_type cov_kwds vcov": _MODELS.format(name="cluster"),
    "weights weight sample_weight": _MODELS.format(name="weights"),
    "entity time time_step discrete max_terms": _MODELS,
    "level alpha": "The level belongs to the result, as in conf_int(level=0.9).",
    "m": "It belongs to a bootstrap: fit(MOutOfNBootstrap(m=...)).",
    "c": "It belongs to a bootstrap: fit(NumericalBootstrap(c=...)).",
    "budget": "It belongs to a solver: fit(solver=BranchAndBound(budget=...)).",
    "population generations restarts": (
        "It belongs to a solver: fit(solver=DifferentialEvolution({name}=...))."
    ),
}


class UnknownArgument(OptionError, TypeError):
    """Also a TypeError, which is what Python raises for an argument that it doesn't know."""


def directs_arguments(fit: Callable[_P, _R]) -> Callable[_P, _R]:
    known = list(inspect.signature(fit).parameters)[1:]

    @functools.wraps(fit)
    def checked(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        for name in kwargs:
            if name not in known:
                place = next((text for key, text in _PLACES.items() if name in key.split()), "")
                advice = place.format(name=name) or suggest(name, known)
                raise UnknownArgument(f"fit() has no argument {name!r}. {advice}")
        return fit(*args, **kwargs)

    return checked
