"""What a Monte Carlo study fits to each sample."""

from collections.abc import Callable
from typing import Any

from twosms.errors import OptionError


class Estimator:
    """A model class with the arguments of its `fit`: `Estimator(TwoStepMaxScore, inference=None)`.

    The model is called as `model(y, x, entity=..., time=...)`, or as `model(y, x)` on a
    cross-section; `functools.partial` gives it further arguments. Estimators with the same model
    share one instance of it on each sample. A design with `lag_beta` calls its `from_formula`.

    Args:
        model: The class.
        options: The arguments of its `fit`.

    Examples:
        >>> import twosms
        >>> twosms.simulate.Estimator(twosms.HKLogit, bandwidth=0.5)
        Estimator(HKLogit, bandwidth=0.5)
    """

    def __init__(self, model: Callable[..., Any], /, **options: object) -> None:
        if not callable(model):
            raise OptionError(f"Expected a model class such as TwoStepMaxScore, not {model!r}.")
        if "rng" in options:
            raise OptionError("Each replication has its own draws. Give rng to the study instead.")
        self.model = model
        self.options = options

    def __repr__(self) -> str:
        options = [f"{name}={value!r}" for name, value in self.options.items()]
        return f"Estimator({', '.join([model_name(self.model), *options])})"


def model_name(model: Callable[..., Any]) -> str:
    return str(getattr(model, "__name__", model))
