"""What a fit returns: estimates, intervals, diagnostics, tables and plots."""

from twosms.results.comparison import Comparison, compare
from twosms.results.diagnostics import Diagnostics
from twosms.results.document import Summary
from twosms.results.evidence import Evidence
from twosms.results.record import Record
from twosms.results.results import Results
from twosms.results.screening import diagnose

__all__ = [
    "Comparison",
    "Diagnostics",
    "Evidence",
    "Record",
    "Results",
    "Summary",
    "compare",
    "diagnose",
]
