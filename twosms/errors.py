"""The errors and warnings that twosms raises."""

import inspect
import os
import warnings


class TwosmsError(Exception):
    """Base of every error that twosms raises.

    Examples:
        >>> import twosms
        >>> try:
        ...     twosms.maximize_score([[1, 0]], solver="best")
        ... except twosms.TwosmsError as error:
        ...     print(error)
        solver must be one of 'auto', 'de', 'exact', not 'best'.
    """


class DataError(TwosmsError, ValueError):
    """The data cannot be used as given.

    Examples:
        >>> import twosms
        >>> try:
        ...     twosms.maximize_score([1, 0])
        ... except twosms.DataError as error:
        ...     print(error)
        rows must have 2 dimensions, but has shape (2,).
    """


class OptionError(TwosmsError, ValueError):
    """An argument has a value that is not allowed.

    Examples:
        >>> import twosms
        >>> try:
        ...     twosms.OrdinaryBootstrap(draws=0)
        ... except twosms.OptionError as error:
        ...     print(error)
        draws must be a whole number of at least 2, not 0.
    """


class TwosmsWarning(UserWarning):
    """Base of every warning that twosms gives.

    Examples:
        >>> import warnings, twosms
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("ignore", twosms.TwosmsWarning)  # then fit
    """


class DataWarning(TwosmsWarning):
    """Some of the data was dropped, or may not mean what the user intends.

    Examples:
        >>> import warnings, twosms
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", twosms.DataWarning)  # then fit
    """


class IdentificationWarning(TwosmsWarning):
    """The data pins a coefficient down poorly, or breaks an assumption of the estimator.

    Examples:
        >>> import warnings, twosms
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", twosms.IdentificationWarning)  # then fit
    """


class InferenceWarning(TwosmsWarning):
    """The intervals may not cover as often as they claim.

    Examples:
        >>> import warnings, twosms
        >>> with warnings.catch_warnings():
        ...     warnings.simplefilter("error", twosms.InferenceWarning)  # then fit
    """


def _warn(warning: TwosmsWarning) -> None:
    """Give a warning that points at the user's line, however deep the call."""
    package = os.path.dirname(__file__) + os.sep
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
