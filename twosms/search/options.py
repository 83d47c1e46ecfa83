"""How the maximum is sought."""

from dataclasses import dataclass

from twosms import _core
from twosms._util.checks import one_of, whole_number


@dataclass(frozen=True)
class DifferentialEvolution:
    """The paper's search. It is fast, but may miss the maximum and cannot tell when it has."""

    population: int | None = None
    """Candidates in each generation; by default about six for each coefficient."""
    generations: int = 500
    """The most generations in a run. A run also ends when it stops improving."""
    restarts: int = 8
    """Independent runs for the estimate. A bootstrap draw takes one."""

    def __post_init__(self) -> None:
        if self.population is not None:
            whole_number("population", self.population, least=4, most=2**16)
        whole_number("generations", self.generations)
        whole_number("restarts", self.restarts, most=2**20)

    def _compiled(self) -> _core.Solver:
        return _core.Solver(False, 0, self.population or 0, self.generations, self.restarts)


@dataclass(frozen=True)
class BranchAndBound:
    """Evolution, then a proof of the maximum. With two coefficients an exact sweep does both."""

    budget: int | None = _core.DEFAULT_BUDGET
    """Work allowed for the proof, or None for no limit. A unit takes roughly a nanosecond of one
    core, but units are counted and not timed, so the answer is the same on any machine."""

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
