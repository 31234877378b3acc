"""`Solver`, which has the methods of PySAT's solvers (Ignatiev, Morgado and Marques-Silva 2018)."""

import time
from array import array
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import IO, TYPE_CHECKING, Self

from solver.errors import InputError, reason
from solver.formula import Formula, bad_literal
from solver.io.limits import MAX_VARIABLES
from solver.io.paths import PathLike, user_path
from solver.policies.policy import PolicyLike
from solver.result import Status

if TYPE_CHECKING:
    from solver.incremental.search import IncrementalSearch

NO_LIMIT = 1 << 62
LEAST_TICKS = 3  # that a propagation costs, and so a decision
_HEADER = "p inccnf\n"
_ANSWERS = {Status.SAT: True, Status.UNSAT: False, Status.UNKNOWN: None}


class Solver:
    """An incremental solver, by default under `modern`. `record` names a file for all that it is asked, as iCNF.

    `name`, `incr` and `warm_start` are taken and ignored, so that this can stand in for `pysat.solvers.Solver`.
    """

    def __init__(
        self,
        policy: PolicyLike | None = None,
        bootstrap_with: Iterable[Iterable[int]] | Formula | None = None,
        use_timer: bool = False,
        *,
        seed: int = 0,
        record: PathLike | None = None,
        rule: PathLike | None = None,
        preprocess: bool = True,
        name: str | None = None,
        incr: bool = False,
        warm_start: bool = False,
        with_proof: bool = False,
    ) -> None:
        if with_proof:
            raise NotImplementedError("the incremental solver writes no proofs; `solver.solve` does.")
        from solver.api import policy_and_rule
        from solver.compiling.startup import load_kernel
        from solver.incremental.search import IncrementalSearch
        from solver.kernel.runtime import Ints

        parsed, loaded = policy_and_rule(
            ("default" if rule else "modern") if policy is None else policy, rule
        )
        load_kernel()
        self._search: IncrementalSearch | None = IncrementalSearch(
            parsed, seed, rule=loaded, preprocess=preprocess
        )
        self._lend = Ints.lend
        self._pending = array("i")  # clauses that the search has not had yet
        self._phases: dict[int, int] = {}
        self._variables = self._clauses = 0
        self._answer: bool | None = None
        self._core: list[int] | None = None  # found when it is first needed
        self._assumed = self._interrupted = False
        self._budgets: dict[str, int] = {}  # the counts at which `solve_limited` gives up
        self._use_timer, self._last_seconds, self._all_seconds = use_timer, 0.0, 0.0
        self._record = None if record is None else _open_record(record)
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """With `no_return=False`, says whether the clauses may still be satisfiable."""
        literals = self._checked(clause, "clause")
        literals.append(0)
        self._pending += literals
        self._clauses += 1
        if self._record:
            self._record.write(" ".join(map(str, literals)) + "\n")
        return None if no_return else self._may_be_satisfiable()

    def append_formula(
        self, formula: Iterable[Iterable[int]] | Formula, no_return: bool = True
    ) -> bool | None:
        if getattr(formula, "atmosts", None):
            raise NotImplementedError("cardinality constraints are not supported; encode them as CNF.")
        for clause in _clauses_of(formula) if isinstance(formula, Formula) else formula:
            self.add_clause(clause)
        return None if no_return else self._may_be_satisfiable()

    def solve(self, assumptions: Iterable[int] = ()) -> bool:
        """Budgets are switched off, and `interrupt` is not heard."""
        literals = self._checked(assumptions, "assumptions")
        self._budgets.clear()
        self._note_query(literals)
        return bool(self._ask(literals, limited=False))

    def solve_limited(self, assumptions: Iterable[int] = (), expect_interrupt: bool = False) -> bool | None:
        """None if a budget ran out or `interrupt` was called. Such a call is not recorded."""
        literals = self._checked(assumptions, "assumptions")
        if self._ask(literals, limited=True) is not None:
            self._note_query(literals)
        return self._answer

    def propagate(self, assumptions: Iterable[int] = (), phase_saving: int = 0) -> tuple[bool, list[int]]:
        """Whether unit propagation meets no conflict, and the literals that it sets, but for eliminated variables."""
        literals = self._checked(assumptions, "assumptions")
        self.get_core()  # while the search still holds it
        search = self._begin(literals)
        return search.implied(saving_phases=bool(phase_saving))

    def start_mode(self, warm: bool = False) -> None:
        """Has no effect."""

    def conf_budget(self, budget: int = -1) -> None:
        """Allow `solve_limited` so many more conflicts, as MiniSat does. 0 or less ends all budgets."""
        self._allow("conflicts", budget)

    def prop_budget(self, budget: int = -1) -> None:
        self._allow("propagations", budget)

    def dec_budget(self, budget: int = -1) -> None:
        self._allow("decisions", budget)

    def interrupt(self) -> None:
        """From any thread. `solve_limited` returns None until `clear_interrupt` is called."""
        self._interrupted = True

    def clear_interrupt(self) -> None:
        self._interrupted = False

    def set_phases(self, literals: Iterable[int] = ()) -> None:
        """From now on, a decision on one of these variables makes its literal true."""
        self._phases.update((abs(literal), literal) for literal in self._checked(literals, "phases"))
        self._alive().session.phases.load(list(self._phases.values()))

    def get_status(self) -> bool | None:
        return self._answer

    def get_model(self) -> list[int] | None:
        """After a call that returned True: a literal for each variable."""
        return self._alive().model().tolist() if self._answer else None

    def get_core(self) -> list[int] | None:
        """After a call with assumptions that returned False: some of them that cannot all hold."""
        if self._answer is not False or not self._assumed:
            return None
        if self._core is None:
            self._core = self._alive().core()
        return self._core.copy()

    def enum_models(self, assumptions: Iterable[int] = ()) -> Iterator[list[int]]:
        """Each model is then forbidden by a new clause."""
        assumptions = list(assumptions)
        while self.solve(assumptions):
            model = self.get_model() or []
            self.add_clause([-literal for literal in model])
            yield model

    def nof_vars(self) -> int:
        return self._variables

    def nof_clauses(self) -> int:
        return self._clauses

    def accum_stats(self) -> dict[str, int]:
        state = self._alive().state
        return {
            "restarts": state.restarts.count,
            "conflicts": state.conflicts,
            "decisions": state.decisions,
            "propagations": state.work.propagations,
        }

    def time(self) -> float | None:
        """With `use_timer`: the CPU seconds of the last call."""
        return self._last_seconds if self._use_timer else None

    def time_accum(self) -> float | None:
        return self._all_seconds if self._use_timer else None

    def supports_atmost(self) -> bool:
        return False

    def delete(self) -> None:
        """Free the memory, and close the record."""
        if self._record:
            self._record.close()
        self._search = self._record = self._answer = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def _alive(self) -> "IncrementalSearch":
        if self._search is None:
            raise InputError("this solver has been deleted.")
        return self._search

    def _checked(self, given: Iterable[int], what: str) -> "array[int]":
        if not isinstance(given, list):
            if not isinstance(given, Iterable) or isinstance(given, str | bytes):
                raise InputError(f"{what}: expected a list of literals, found {given!r}.")
            given = list(given)
        try:
            literals = array("i", given)
            highest = max(map(abs, literals), default=0)
        except (TypeError, OverflowError):
            highest = NO_LIMIT
        if highest > MAX_VARIABLES or 0 in literals:
            raise InputError(f"{what}: {next(filter(None, map(bad_literal, given)))}")
        if highest > self._variables:
            self._variables = highest
        return literals

    def _allow(self, count: str, budget: int | None) -> None:
        if budget is None or budget <= 0:
            self._budgets.clear()
        else:
            self._budgets[count] = self.accum_stats()[count] + budget

    def _note_query(self, assumptions: "array[int]") -> None:
        if self._record:
            self._record.write(" ".join(["a", *map(str, assumptions), "0\n"]))
            self._record.flush()

    def _begin(self, assumptions: "array[int]") -> "IncrementalSearch":
        search = self._alive()
        search.begin(self._lend(self._pending), self._lend(assumptions))
        del self._pending[:]
        return search

    def _may_be_satisfiable(self) -> bool:
        return self.propagate()[0]

    def _ask(self, assumptions: "array[int]", *, limited: bool) -> bool | None:
        started = time.thread_time() if self._use_timer else 0.0
        self._answer = self._core = None
        search = self._begin(assumptions)
        status = self._advance_within_budgets(search) if limited else search.advance()
        if status is Status.SAT:
            search.check_model()
        self._answer, self._assumed = _ANSWERS[status], len(assumptions) > 0
        if self._use_timer:
            self._last_seconds = time.thread_time() - started
            self._all_seconds += self._last_seconds
        return self._answer

    def _advance_within_budgets(self, search: "IncrementalSearch") -> Status:
        """The kernel watches conflicts and ticks. Other counts are approached in ticks that cannot pass them."""
        while search.status is Status.UNKNOWN and not self._interrupted:
            counts = self.accum_stats() if self._budgets else {}
            left = {name: limit - counts[name] for name, limit in self._budgets.items()}
            if any(each <= 0 for each in left.values()):
                break
            left.pop("conflicts", None)
            search.advance(
                ticks=search.count_ticks() + LEAST_TICKS * min(left.values()) if left else NO_LIMIT,
                conflicts=self._budgets.get("conflicts", NO_LIMIT),
                interrupted=lambda: self._interrupted,
            )
        return search.status


def _clauses_of(formula: Formula) -> Iterator[list[int]]:
    literals, start = formula.literals.tolist(), 0
    while start < len(literals):
        end = literals.index(0, start)
        yield literals[start:end]
        start = end + 1


def _open_record(path: PathLike) -> IO[str]:
    """An earlier record is replaced, and a formula is not."""
    from solver.io.outputs import check_output

    is_record = False
    with suppress(OSError, TypeError), user_path(path).open("rb") as earlier:
        is_record = earlier.readline() == _HEADER.encode()
    if not is_record:
        check_output(path, "record")
    try:
        file = user_path(path).open("w")
    except OSError as error:
        raise InputError(f"{path}: cannot write the record: {reason(error)}.") from None
    file.write(_HEADER)
    return file
