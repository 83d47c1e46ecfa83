"""How the maximum is sought."""

from dataclasses import dataclass

from twosms import _core
from twosms._util.checks import one_of, whole_number


@dataclass(frozen=True)
class DifferentialEvolution:
    """The paper's search. It is fast, but may miss the maximum and cannot tell when it has.

    Args:
        population: Candidates in each generation; by default about six for each coefficient.
        generations: The most generations in a run. A run also ends when it stops improving.
        restarts: Independent runs for the estimate. A bootstrap draw takes one.

    Examples:
        >>> import twosms
        >>> rows = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [-1, -1, -1]]
        >>> twosms.maximize_score(rows, solver=twosms.DifferentialEvolution(restarts=2)).score
        2.0
    """

    population: int | None = None
    generations: int = 500
    restarts: int = 8

    def __post_init__(self) -> None:
        if self.population is not None:
            whole_number("population", self.population, least=4, most=2**16)
        whole_number("generations", self.generations)
        whole_number("restarts", self.restarts, most=2**20)

    def _compiled(self) -> _core.Solver:
        return _core.Solver(False, 0, self.population or 0, self.generations, self.restarts)


@dataclass(frozen=True)
class BranchAndBound:
    """Evolution, then a certificate of the maximum. With two coefficients an exact sweep does both.

    Args:
        budget: Work allowed to certify, or None for no limit. A unit takes roughly a nanosecond
            of one core, but units are counted and not timed, so the answer is the same on any
            machine.

    Examples:
        >>> import twosms
        >>> rows = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [-1, -1, -1]]
        >>> twosms.maximize_score(rows, solver=twosms.BranchAndBound(budget=None)).certified
        True
    """

    budget: int | None = _core.DEFAULT_BUDGET

    def __post_init__(self) -> None:
        if isinstance(self.budget, float) and self.budget.is_integer():
            object.__setattr__(self, "budget", int(self.budget))
        if self.budget is not None:
            whole_number("budget", self.budget, least=0)

    def _compiled(self) -> _core.Solver:
        budget = _core.NO_BUDGET if self.budget is None else self.budget
        return _core.Solver(True, budget, 0, DifferentialEvolution.generations, 1)


Solver = DifferentialEvolution | BranchAndBound

_BY_NAME: dict[str, Solver] = {
    "auto": BranchAndBound(),
    "de": DifferentialEvolution(),
    "exact": BranchAndBound(budget=None),
}


def choose_solver(solver: object) -> Solver:
    return solver if isinstance(solver, Solver) else _BY_NAME[one_of("solver", solver, _BY_NAME)]
