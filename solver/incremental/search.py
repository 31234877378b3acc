"""A search that takes more clauses, and other assumptions, between calls. `kernel/incremental` keeps it sound.

Clauses go into the search as they come. Once the search has spent more than simplifying would cost, it pauses for a
round: all the clauses so far are swept, if the policy sweeps, and preprocessed, and the search moves to the result.
So easy calls never pay for that, and hard ones get what one-shot solving has.
"""

from array import array
from collections.abc import Callable, Generator, Iterator
from ctypes import c_bool, c_int32, c_int64
from functools import partial
from io import BytesIO
from typing import cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.errors import WrongModelError
from solver.formula import Formula
from solver.inprocessing.moving import simplifying
from solver.inprocessing.passes import NEVER, Pass, first_orders, start_pass
from solver.inprocessing.reloading import reload
from solver.inprocessing.rewriting import Rewriting, images_of, literals_of, unit_clauses
from solver.inprocessing.rounds import FIRST_ALLOWANCE
from solver.io.limits import MAX_VARIABLES
from solver.io.proof import ProofWriter
from solver.kernel.incremental.answers import find_core, find_model
from solver.kernel.incremental.hints import set_phases
from solver.kernel.incremental.session import Session, begin_call, note_removed
from solver.kernel.literals import NONE
from solver.kernel.preprocess.extension import write_saved
from solver.kernel.proof import Proof
from solver.kernel.runtime import Ints, Words
from solver.kernel.runtime.decorators import Entry
from solver.kernel.search import search
from solver.kernel.state import SATISFIABLE
from solver.model import Model
from solver.numbering import Numbering
from solver.policies.policy import Policy
from solver.policies.preprocessing import MERGING, Preprocessing
from solver.problem import new_simplifier, prepare
from solver.result import Status
from solver.rules.reading import Rule
from solver.search import SLICE, UNLIMITED, Search
from solver.weights import Weigher, weights_of

Literals = NDArray[np.int32]
# A round waits until the search has spent this much since the last, and GROWTH times what it had spent before that.
GROWTH = 1.0
ROUND_TICKS, ROUND_TICKS_PER_LITERAL = 10_000_000, 1000
NEW_SHARE = 0.1  # of the literals must be new, for a round that does not sweep
WEIGHING_GROWTH = 1.5  # of the clauses, after which the features of the variables are measured again
_ANY_MODEL = c_int32 * MAX_VARIABLES


class IncrementalSearch(Search):
    """Call `begin`, and then `advance` until there is an answer. UNSAT may hold only under the assumptions.

    An exception may leave any method, since a signal handler can raise one anywhere. A call of the kernel is never
    cut short by that, and a round works on copies. The few steps that change the search piece by piece clear
    `is_whole` meanwhile. A search that is left so must not be used again, except for `afresh`.
    """

    def __init__(
        self,
        policy: Policy,
        seed: int,
        *,
        rule: Rule | None = None,
        preprocess: bool = True,
        proof: bool = False,
    ) -> None:
        super().__init__(prepare(Formula.from_clauses([]), None), policy, seed, rule=rule)
        self.session, self.is_whole, self._has_rule = Session(), True, rule is not None
        self._another = partial(
            IncrementalSearch, policy, seed, rule=rule, preprocess=preprocess, proof=proof
        )
        self._preprocessing = policy.preprocessing if preprocess else None
        self._sweeps = bool(self.state.policy.sweep)
        self.state.proof.wanted = proof
        if proof:  # DRUP has no way to bring removed clauses back
            self._preprocessing, self._sweeps = None, False
        self._next_weighing = 1 if any(map(weights_of, policy.members)) else NEVER  # in literals given
        self._weighed = 0  # the user's variables, at the last weighing
        self._round: Iterator[None] | None = None
        self._last_pass: Pass | None = None
        self._swept: Literals = np.empty(0, np.int32)  # equivalent to the first of the clauses
        self._swept_to = self._simplified_to = 0  # in literals given
        self._searched = 0  # the ticks of the search proper, up to the last round
        self._least_wait = 0  # in ticks, for the next round
        self._resumed = 0  # all ticks, when that round ended
        # An easy call takes microseconds, so what each one needs is looked up once.
        self._given, self._inprocessing = self.session.given, self.state.inprocessing
        self._model = self.session.checker.model
        self._model_view: tuple[int | None, memoryview] = (
            None,
            memoryview(b""),
        )  # and the address that it shows
        self._clauses, self._assumptions, self._tick_limit = Ints(), Ints(), c_int64()
        self._lazily = c_bool()
        self._begin_call = _bound(
            begin_call, self.session, self.state, self._clauses, self._assumptions, self._lazily
        )
        self._first_slice = _bound(search, self.state, self._tick_limit, c_int64(UNLIMITED))
        self._find_model = _bound(find_model, self.session, self.state)
        self.advance(conflicts=0)

    def afresh(self) -> "IncrementalSearch":
        """A new search with this one's clauses, hard phases and counts, but nothing that it has learned."""
        new, old = self._another(), self.state
        new.session.declared = self.session.declared
        new.begin(array("i", self._given.copy().tobytes()), array("i"))
        forced = self.session.forced.copy()
        new.set_phases(forced[forced != 0], hard=True)
        new.state.conflicts, new.state.decisions = old.conflicts, old.decisions
        new.state.restarts.count, new.state.work.propagations = old.restarts.count, old.work.propagations
        return new

    def begin(self, clauses: "array[int]", assumptions: "array[int]", lazily: bool = True) -> None:
        """Unless `lazily`, the search is then at its root.

        A round that the last call left unfinished is dropped, and the next waits as if it had ended.
        """
        if self._round:
            self._round, self._resumed = None, self.count_ticks()
        self._clauses.data, self._clauses.size = clauses.buffer_info()
        self._assumptions.data, self._assumptions.size = assumptions.buffer_info()
        self._lazily.value = lazily
        self._begin_call()
        if self._given.size >= self._next_weighing:
            self._measure_again()
        self._plan_round()

    def finish(self) -> bool:
        """Like `advance` with no limit, and quicker where the call is easy. Returns whether there is a model."""
        if not self._has_rule:  # whose errors `advance` explains
            limit, turns = self.ticks + SLICE, self._turns
            self._tick_limit.value = turns.ends if turns and turns.ends < limit else limit
            self.ticks = self._first_slice()
        if status := self.state.status:
            return status == SATISFIABLE
        return self.advance() is Status.SAT

    def check_model(self) -> None:
        """After SAT. Raises `RuntimeError` unless the model satisfies every clause and assumption."""
        if not self._find_model():
            raise WrongModelError

    def model(self) -> Model:
        """The one that was last checked."""
        literals = self._model.copy()
        return Model(len(literals), literals[literals > 0])

    def model_literals(self) -> list[int]:
        """The same, as a literal for each variable."""
        model = self._model
        if (address := model.data) != self._model_view[0]:
            self._model_view = address, memoryview(_ANY_MODEL.from_address(address or 0)).cast("B").cast("i")
        return self._model_view[1][: model.size].tolist()

    def core(self) -> list[int]:
        """After UNSAT: assumptions that cannot all hold. It is empty if the clauses cannot."""
        if self.is_unsatisfiable:
            return []
        find_core(self.session, self.state)
        return list(self.session.found.copy().tolist())

    def proof(self) -> list[str]:
        """The lines of a DRUP proof of all that has been learned."""
        file = BytesIO()
        writer = ProofWriter(Proof(), file, self.session.outside.copy().astype(np.int32) + 1)
        writer.write(writer.translated(self.state.proof.words.copy()))
        lines = file.getvalue().decode().splitlines()
        return [*lines, "0"] if self.is_unsatisfiable and lines[-1:] != ["0"] else lines

    def set_phases(self, literals: ArrayLike, *, hard: bool) -> None:
        """At the root."""
        set_phases(self.session, self.state, Ints.borrow(np.asarray(literals)), hard)

    def switch(self, policy: Policy) -> None:
        self.is_whole = False
        super().switch(policy)
        self.is_whole = True

    def _measure_again(self) -> None:
        """On the clauses so far. Variables that come later are neutral until the next time."""
        given, variables = self._given.copy(), len(self.session.inside)
        self._weigher = Weigher(Formula(variables, int(np.count_nonzero(given == 0)), given))
        self.is_whole = False
        self._weigh(fresh=False)
        self.is_whole = True
        self._next_weighing, self._weighed = int(WEIGHING_GROWTH * len(given)) + 1, variables

    def _weigh(self, *, fresh: bool) -> None:
        """A variable that the user has assumed or given a phase keeps its phase."""
        if self._next_weighing != NEVER:
            outside = self.session.outside.copy().astype(np.int32)
            free = self.session.frozen.copy()[outside] == 0
            new = free & (fresh | (outside >= self._weighed))
            self._weigher.weigh(self.state, self.policy, Numbering(outside + 1), new)

    def _plan_round(self) -> None:
        size = self._given.size
        if self._sweeps or (self._preprocessing and size - self._simplified_to > NEW_SHARE * size):
            wait = ROUND_TICKS + ROUND_TICKS_PER_LITERAL * size
            self._inprocessing.next = self._resumed + (wait if wait > self._least_wait else self._least_wait)
        else:
            self._inprocessing.next = NEVER

    def _inprocess(self) -> None:
        self._round = self._round or self._run_round()
        next(self._round, None)

    def _run_round(self) -> Iterator[None]:
        state, given = self.state, self.session.given.copy()
        searched = self._searched = self._searched + self.ticks - self._resumed
        self._least_wait = int(GROWTH * searched)
        codes = literals_of(self.session.outside.copy())  # the user's literal for each of the search's
        clauses = np.concatenate(
            [unit_clauses(codes[state.trail.copy()]), self._swept, given[self._swept_to :]]
        )
        merges = 0
        if state.policy.sweep * searched >= FIRST_ALLOWANCE:
            clauses, merges = yield from self._sweep(clauses, searched)
            self._swept, self._swept_to = clauses, len(given)
        if merges or len(given) - self._simplified_to > NEW_SHARE * len(given):
            preprocessing = self._preprocessing or MERGING
            simplified = yield from self._simplify(
                clauses, preprocessing.with_merging() if merges else preprocessing
            )
            self.is_whole = False
            self._move_to(simplified, codes)
            self.is_whole = True
            self._simplified_to = len(given)
        self._resumed, self._round = self.count_ticks(), None
        state.inprocessing.rounds += 1
        state.inprocessing.waiting = False
        self._plan_round()

    def _sweep(self, clauses: Literals, searched: int) -> Generator[None, None, tuple[Literals, int]]:
        """Equivalent clauses with what a pass could prove, and how many nodes that merged."""
        state, numbers = self.state, np.arange(1, len(self.session.inside) + 1, dtype=np.int32)
        circuit = yield from self._simplify(clauses, MERGING)
        orders = yield from first_orders(state, self.session.given.copy(), len(numbers))
        self._last_pass = current = yield from start_pass(
            state, circuit, numbers, None, orders, self._last_pass
        )
        merges = yield from current.sweep(int(state.policy.sweep * searched), searched)
        merged = np.empty(len(circuit.extension), np.int32)
        length = write_saved(Words.borrow(circuit.extension), Ints.borrow(merged))
        return np.concatenate([current.swept_clauses(), merged[:length]]), merges

    def _simplify(self, clauses: Literals, preprocessing: Preprocessing) -> Generator[None, None, Rewriting]:
        variables = len(self.session.inside)
        simplifier = new_simplifier(variables, len(clauses), preprocessing)
        simplifier.restorable = True
        simplifier.frozen.load(self.session.frozen.copy())
        yield from simplifying(self.state, simplifier, clauses)
        return Rewriting.unchanged(clauses, variables).then(simplifier)

    def _move_to(self, simplified: Rewriting, codes: NDArray[np.int64]) -> None:
        session = self.session
        left, self._literals, renamed = simplified.without_gaps()
        reload(self.state, self._literals, len(left), images_of(simplified.images[codes], renamed))
        session.outside.load(left)
        session.inside.load(np.where(renamed[::2] < 0, NONE, renamed[::2] >> 1))
        session.extension.load(simplified.extension)
        note_removed(session)
        begin_call(session, self.state, Ints(), Ints.borrow(session.asked.copy()), False)
        self._weigh(fresh=False)
        forced = session.forced.copy()
        self.state.phases.forced.clear()
        self.set_phases(forced[forced != 0], hard=True)


def _bound(entry: object, *arguments: object) -> Callable[[], int]:
    return cast(Entry, entry).bind(*arguments)
