"""The errors and warnings that twosms raises."""

import inspect
import os
import warnings


class TwosmsError(Exception):
    """Base of every error that twosms raises."""


class DataError(TwosmsError, ValueError):
    """The data cannot be used as given."""


class OptionError(TwosmsError, ValueError):
    """An argument has a value that is not allowed."""


class TwosmsWarning(UserWarning):
    """Base of every warning that twosms gives."""


class DataWarning(TwosmsWarning):
    """Some of the data was dropped, or may not mean what the user intends."""


class IdentificationWarning(TwosmsWarning):
    """The data pins a coefficient down poorly, or breaks an assumption of the estimator."""


class InferenceWarning(TwosmsWarning):
    """The intervals may not cover as often as they claim."""


def _warn(warning: TwosmsWarning) -> None:
    """Give a warning that points at the user's line, however deep the call."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
