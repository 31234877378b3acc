"""`Solver`, which has the methods of PySAT's solvers (Ignatiev, Morgado and Marques-Silva 2018)."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial, wraps
from itertools import count
from typing import Any, NoReturn, Self, TypeVar, cast

from solver.api import policy_and_rule
from solver.compiling.startup import link_kernel
from solver.errors import InputError
from solver.formula import Formula, clauses_in
from solver.incremental.advice import apply_jeroslow_wang, get_activities, set_activities
from solver.incremental.encodings import Clauses, Number, at_most_clauses, xor_clauses
from solver.incremental.flipping import cheap_model, cost_of
from solver.incremental.names import TRAITS, UNNAMED, NoSuchSolverError
from solver.incremental.oracle import Oracle
from solver.incremental.record import Record
from solver.incremental.search import IncrementalSearch
from solver.io.paths import PathLike
from solver.policies.policy import Policy, PolicyLike
from solver.policies.presets import DEFAULT
from solver.rules.reading import RuleLike

Constraints = Iterable[Iterable[Any]] | Formula  # clauses, and PySAT's `[literals, bound, weights]`
Method = TypeVar("Method", bound=Callable[..., Any])
_DELETED = cast(Oracle, None)
_NOTHING: Iterable[int] = ()


def _until_deleted(method: Method) -> Method:
    """As in PySAT, the method then does nothing and returns None. The most frequent ones see to that themselves."""

    @wraps(method)
    def checked(self: "Solver", *arguments: Any, **keywords: Any) -> Any:
        return method(self, *arguments, **keywords) if self._oracle else None

    return cast(Method, checked)


class Solver:
    """An incremental solver. `name` is one of PySAT's, or a policy. `record` is a file for all that it is asked."""

    _oracle = _DELETED

    def new(
        self,
        name: PolicyLike | None = None,
        bootstrap_with: Constraints | None = None,
        use_timer: bool = False,
        *,
        policy: PolicyLike | None = None,
        seed: int = 0,
        record: PathLike | None = None,
        rule: RuleLike | None = None,
        preprocess: bool = True,
        with_proof: bool = False,
        native_card: bool = False,
        sync_with: Any = None,
        incr: bool = False,
        warm_start: bool = False,
    ) -> None:
        """Start again, after `delete`. Before it, this does nothing."""
        if self._oracle:
            return
        self._traits = TRAITS.get(name.lower(), UNNAMED) if isinstance(name, str) else UNNAMED
        if name is not None and self._traits is UNNAMED:
            policy = _named_policy(name, policy)
        parsed, loaded = policy_and_rule(DEFAULT if policy is None else policy, rule)
        link_kernel()
        search = IncrementalSearch(parsed, seed, rule=loaded, preprocess=preprocess, proof=with_proof)
        self._use_timer, self._with_proof, self._at_most = (
            use_timer,
            with_proof,
            native_card or self._traits.at_most,
        )
        self._pool: Any = None
        self._preferences: dict[int, int] = {}
        self._oracle = Oracle(search, None if record is None else Record(record))
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)
        if self._traits.heeds_pool:
            self.attach_vpool(sync_with)

    __init__ = new

    def delete(self) -> None:
        """Free the memory, and close the record."""
        oracle, self._oracle = self._oracle, _DELETED
        if oracle:
            oracle.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def __del__(self) -> None:
        self.delete()

    # Constraints. With `no_return=False`, each says whether the formula may still be satisfiable.

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        if not (oracle := self._oracle):
            return None
        literals = oracle.variables.take(clause, "clause")
        literals.append(0)
        oracle.pending += literals
        return None if no_return else not oracle.at_root().is_unsatisfiable

    @_until_deleted
    def append_formula(self, formula: Constraints, no_return: bool = True) -> bool | None:
        for each in clauses_in(formula.literals) if isinstance(formula, Formula) else formula:
            if isinstance(each, list | tuple) and 1 < len(each) < 4 and hasattr(each[0], "__len__"):
                self.add_atmost(*each)
            else:
                self.add_clause(each)
        return None if no_return else not self._oracle.at_root().is_unsatisfiable

    @_until_deleted
    def add_atmost(
        self,
        lits: Iterable[int],
        k: Number,
        weights: Sequence[Number] | Mapping[int, Number] = (),
        no_return: bool = True,
    ) -> bool | None:
        """At most `k` of the literals are true; or the weights of those that are sum to at most `k`."""
        lits = list(lits)
        literals = self._oracle.variables.take(lits, "at-most constraint")
        try:
            if weights is None or not len(weights):
                weights = [1] * len(lits)
            elif isinstance(weights, Mapping):
                weights = [weights[literal] for literal in lits]
            self._encode(partial(at_most_clauses, literals, weights, k))
        except (KeyError, TypeError, ValueError) as error:
            cause = "expected a number as the bound, and no weights or a finite one for each literal."
            raise InputError(
                f"at-most constraint: {error if isinstance(error, InputError) else cause}"
            ) from None
        return None if no_return else not self._oracle.at_root().is_unsatisfiable

    @_until_deleted
    def add_xor_clause(self, lits: Iterable[int], value: bool = True) -> None:
        self._encode(partial(xor_clauses, self._oracle.variables.take(lits, "XOR clause"), bool(value)))

    @_until_deleted
    def supports_atmost(self) -> bool:
        """As the named solver says, since programs choose their encodings by it. `add_atmost` works regardless."""
        return self._at_most

    def activate_atmost(self) -> None:
        self._at_most = True

    def _encode(self, encoding: Callable[[Iterator[int]], Clauses]) -> None:
        oracle = self._oracle
        fresh = count(first := oracle.variables.inner_count + 1)
        literals = array("i", [literal for clause in encoding(fresh) for literal in (*clause, 0)])
        oracle.variables.add_auxiliary(next(fresh) - first)
        oracle.pending += literals

    # Solving

    def solve(self, assumptions: Iterable[int] = _NOTHING) -> bool:
        """Budgets are switched off, and `interrupt` is not heard."""
        if not (oracle := self._oracle):
            return cast(bool, None)
        oracle.answer = None
        literals = (
            array("i") if assumptions is _NOTHING else oracle.variables.take(assumptions, "assumptions")
        )
        if self._pool is not None:
            self._sync()
        return oracle.timed(oracle.solve, literals) if self._use_timer else oracle.solve(literals)

    @_until_deleted
    def solve_limited(self, assumptions: Iterable[int] = (), expect_interrupt: bool = False) -> bool | None:
        """None if a budget ran out or `interrupt` was called. Such a call is not recorded."""
        oracle = self._oracle
        oracle.answer = None
        literals = oracle.variables.take(assumptions, "assumptions")
        self._sync()
        answer = oracle.timed(oracle.solve_limited, literals)
        if self._traits.one_call_budgets:
            oracle.budgets.clear()
        return answer

    @_until_deleted
    def enum_models(
        self, assumptions: Iterable[int] = (), projection: Iterable[int] = ()
    ) -> Iterator[list[int]]:
        """Each model is forbidden by a new clause. With a `projection`, it has only those variables, in that order."""
        assumptions, projection = list(assumptions) or _NOTHING, list(projection)
        if min(projection, default=1) < 1 or len(set(projection)) < len(projection):
            raise InputError(f"projection: expected distinct variables, found {projection}.")
        while self.solve(assumptions):
            oracle = self._oracle
            model = oracle.variables.outer_model(oracle.search.model_literals())
            if projection:
                if max(projection) > len(model):
                    raise InputError(f"projection: the formula has no variable {max(projection)}.")
                model = [model[variable - 1] for variable in projection]
            clause = [-literal for literal in model]
            clause.append(0)
            oracle.pending += array(
                "i", map(oracle.variables.inner, clause) if oracle.variables.gaps else clause
            )
            yield model

    @_until_deleted
    def propagate(self, assumptions: Iterable[int] = (), phase_saving: int = 0) -> tuple[bool, list[int]]:
        """Whether unit propagation meets no conflict, and the literals that the assumptions set."""
        oracle = self._oracle
        literals = oracle.variables.take(assumptions, "assumptions")
        consistent, implied = oracle.timed(oracle.propagate, literals, bool(phase_saving))
        return consistent, oracle.variables.outer(implied)

    @_until_deleted
    def flip_bits(
        self,
        assumptions: Iterable[int] = (),
        preferences: Mapping[int, int] | None = None,
        budget: int = 100_000,
    ) -> tuple[list[int], int] | tuple[None, None]:
        """A model, and the weight of the preferred literals that it falsifies: low, but not proved least."""
        oracle = self._oracle
        literals = oracle.variables.take(assumptions, "assumptions")
        if preferences is not None:
            preferred = oracle.variables.take(preferences, "preferences")
            self._preferences = dict(zip(preferred, preferences.values(), strict=True))
        model = oracle.timed(cheap_model, oracle, literals, self._preferences, budget)
        if model is None:
            return None, None
        return oracle.variables.outer_model(model), cost_of(model, self._preferences)

    # Answers and counts

    @_until_deleted
    def get_status(self) -> bool | None:
        return self._oracle.status()

    def get_model(self) -> list[int] | None:
        """After a call that returned True: a literal for each variable."""
        oracle = self._oracle
        if oracle and oracle.answer and (not oracle.pending or oracle.status()):
            return oracle.variables.outer_model(oracle.search.model_literals())
        return None

    @_until_deleted
    def get_core(self) -> list[int] | None:
        """After a call that returned False: assumptions that cannot all hold, or None if it needed none."""
        return self._oracle.variables.outer(self._oracle.core().copy()) or None

    @_until_deleted
    def get_proof(self) -> list[str] | None:
        """With `with_proof`: the lines of a DRUP proof."""
        return self._oracle.at_root().proof() if self._with_proof else None

    @_until_deleted
    def nof_vars(self) -> int:
        return self._oracle.variables.count

    @_until_deleted
    def nof_clauses(self) -> int:
        """As in MiniSat, those that were units or satisfied when they came do not count."""
        return self._oracle.at_root().session.stored

    @_until_deleted
    def accum_stats(self) -> dict[str, int]:
        return self._oracle.counts()

    @_until_deleted
    def time(self) -> float:
        """With `use_timer`: the CPU seconds of the last call."""
        return self._oracle.last_seconds if self._use_timer else 0.0

    @_until_deleted
    def time_accum(self) -> float:
        return self._oracle.all_seconds if self._use_timer else 0.0

    # Limits, for `solve_limited`

    @_until_deleted
    def conf_budget(self, budget: int = -1) -> None:
        """Allow so many more conflicts. 0 or less ends all budgets."""
        self._oracle.allow("conflicts", budget)

    @_until_deleted
    def prop_budget(self, budget: int = -1) -> None:
        self._oracle.allow("propagations", budget)

    @_until_deleted
    def dec_budget(self, budget: int = -1) -> None:
        self._oracle.allow("decisions", budget)

    def interrupt(self) -> None:
        """From any thread. `solve_limited` returns None until `clear_interrupt` is called."""
        if oracle := self._oracle:
            oracle.interrupted = True

    @_until_deleted
    def clear_interrupt(self) -> None:
        self._oracle.interrupted = False

    # Advice on decisions

    @_until_deleted
    def set_phases(self, literals: Iterable[int] = (), hard: bool = False) -> None:
        """Decisions make these literals true: until phase saving has other values, or if `hard`, from now on."""
        inner = self._oracle.variables.take(literals, "phases")
        self._oracle.at_root().set_phases(inner, hard=hard or self._traits.hard_phases)

    @_until_deleted
    def set_activities(self, activities: Mapping[int, float] | None = None) -> None:
        """Replace the scores of all variables. Those left out get 0."""
        set_activities(self._oracle, dict(activities or {}))

    @_until_deleted
    def get_activities(self, variables: Iterable[int] = ()) -> dict[int, float]:
        return get_activities(self._oracle, variables)

    @_until_deleted
    def apply_jw(self) -> None:
        """Set the scores and phases by the rule of Jeroslow and Wang."""
        apply_jeroslow_wang(self._oracle)

    def configure(self, parameters: Mapping[str, object]) -> None:
        """Has no effect: these are other solvers' heuristics, and the policy has ours."""

    def start_mode(self, warm: bool = False) -> None:
        """Has no effect."""

    # PySAT's `IDPool`

    @_until_deleted
    def attach_vpool(self, vpool: Any = None) -> None:
        """Before each call, the solver and the pool learn of each other's variables."""
        if vpool is not None and not hasattr(vpool, "occupy"):
            raise TypeError(f"expected an IDPool or None, found {vpool!r}.")
        self._pool = vpool
        self._sync()

    @_until_deleted
    def sync_vars(self) -> None:
        if self._pool is not None and self._pool.top:
            self._oracle.variables.take([self._pool.top], "pool")

    @_until_deleted
    def sync_vpool(self) -> None:
        if self._pool is not None and (top := self.nof_vars()) > self._pool.top:
            self._pool.occupy(self._pool.top + 1, top)
            self._pool.top = top

    def _sync(self) -> None:
        self.sync_vars()
        self.sync_vpool()

    def _refuse_propagators(self, *arguments: object, **keywords: object) -> NoReturn:
        raise NotImplementedError(
            "external propagators are not supported. Use add_atmost or add_xor_clause, or add clauses between calls."
        )

    connect_propagator = disconnect_propagator = enable_propagator = disable_propagator = _refuse_propagators
    propagator_active = observe = ignore = reset_observed = is_decision = _refuse_propagators


def _named_policy(name: PolicyLike, policy: PolicyLike | None) -> PolicyLike:
    try:
        Policy.parse(name)
    except InputError as error:
        raise NoSuchSolverError(f"{error} Nor has PySAT a solver of this name.") from None
    if policy is not None:
        raise InputError(f'two policies are given: "{name}" and "{policy}".')
    return name
