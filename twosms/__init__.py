"""Maximum score estimation of dynamic binary choice panel models with fixed effects."""

from importlib import import_module
from typing import TYPE_CHECKING

from twosms.errors import (
    DataError,
    DataWarning,
    IdentificationWarning,
    InferenceWarning,
    OptionError,
    TwosmsError,
    TwosmsWarning,
)
