"""What a fit returns: its record, and the tables, plots and pickles made from it."""

from twosms.diagnostics.report import Diagnostics
from twosms.results.comparison import Comparison, compare
from twosms.results.results import Results
from twosms.results.wald import WaldTest
from twosms.tables.document import Summary

__all__ = ["Comparison", "Diagnostics", "Results", "Summary", "WaldTest", "compare"]
