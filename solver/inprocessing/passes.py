"""One pass of sweeping over a circuit, from its inputs to its outputs. `kernel/sweep` has the algorithms."""

from collections.abc import Generator, Sequence
from typing import IO

import numpy as np
from numpy.typing import NDArray

from solver.inprocessing.rewriting import Rewriting
from solver.io.proof import ProofWriter
from solver.kernel.handover import close_proof
from solver.kernel.load import load
from solver.kernel.runtime import Ints, Words
from solver.kernel.search import count_ticks
from solver.kernel.settings import configure
from solver.kernel.state import SATISFIABLE, UNDECIDED, State
from solver.kernel.sweep.circuit import find_circuit
from solver.kernel.sweep.direction import peel_circuit
from solver.kernel.sweep.enumerate import BLOCK, NOT_A_CIRCUIT, TICKS_PER_WORD, Enumeration, enumerate_inputs
from solver.kernel.sweep.result import write_swept
from solver.kernel.sweep.state import Ordering, Peeling, Sweeper
from solver.kernel.sweep.sweep import sweep
from solver.policies.policy import Policy

PROVER = Policy("ema", reuse="reused", bump="reasons", vivify=0)
MAX_CALL_TICKS = 500_000_000  # a call cannot be interrupted
# A proof earns a fixed sum, and a multiple of what the search has spent on the average node.
REWARD_TICKS, REWARD_FACTOR = 20_000, 10
FEWER_INPUTS = 0.95  # of those of an earlier order, for a later one to be preferred
NEVER = 1 << 62


class Pass:
    """Charges its work to a search, and sets that search's status if it decides the formula."""

    def __init__(
        self, search: State, sweeper: Sweeper, numbers: NDArray[np.int32], proof: IO[bytes] | None
    ) -> None:
        self.variables = sweeper.circuit.variables.copy().astype(np.int64)  # by node
        self.nodes = len(self.variables)
        self.is_complete = False
        self._search, self._sweeper, self._proof = search, sweeper, proof
        self._numbers = numbers[self.variables]
        self._prover = State(variables=self.nodes)
        configure(self._prover.policy, PROVER)
        self._prover.random.state = search.random.state
        self._prover.inprocessing.next = NEVER
        load(self._prover, Ints())
        self._writer = ProofWriter(self._prover.proof, proof, self._numbers)
        self._charged = sweeper.circuit.steps
        self._inputs_decide = True  # until enumeration finds otherwise

    @property
    def settled_all(self) -> bool:
        return self.is_complete and not self._sweeper.abandoned

    def sweep(self, allowance: int, searched: int) -> Generator[None, None, int]:
        """Go on until the allowance or the circuit ends, and return how many nodes were merged."""
        sweeper, before, done = self._sweeper, self._sweeper.merged, False
        sweeper.allowance += allowance
        sweeper.call_limit = min(int(allowance * self._search.policy.sweep_call), MAX_CALL_TICKS)
        sweeper.reward = REWARD_TICKS + REWARD_FACTOR * searched // max(self.nodes, 1)
        while not done:
            done = sweep(sweeper, self._prover)
            self._charge()
            self._writer.flush()
            self._search.status = self._prover.status
            yield
        self.is_complete = self._prover.variables == self.nodes
        return sweeper.merged - before

    def swept_clauses(self) -> NDArray[np.int32]:
        """The circuit, with the units and equivalences proved so far."""
        write_swept(self._sweeper, self._prover)
        if self.is_complete:
            close_proof(self._prover)
        self._charge()
        self._writer.flush()
        return self._sweeper.swept.copy()

    def can_enumerate(self, *, within: int) -> bool:
        circuit = self._sweeper.circuit
        if not (self._inputs_decide and 0 < len(circuit.inputs) <= self._search.policy.enumerate):
            return False
        return TICKS_PER_WORD * len(circuit.gates) << len(circuit.inputs) <= BLOCK * within

    def enumerate(self) -> Generator[None, None, NDArray[np.bool_] | None]:
        """Try every assignment to the inputs. Returns the value of each node in a model, if it finds one."""
        enumeration, answer = Enumeration(), UNDECIDED
        writer = ProofWriter(enumeration.proof, self._proof, self._numbers)
        while answer == UNDECIDED:
            yield
            answer = enumerate_inputs(enumeration, self._sweeper.circuit)
            self._charge()
            writer.flush()
        self._inputs_decide = answer != NOT_A_CIRCUIT
        self._search.status = answer if self._inputs_decide else UNDECIDED
        return _first_model(enumeration) if answer == SATISFIABLE else None

    def take_patterns_from(self, last: "Pass") -> None:
        """Start from an earlier pass's counterexamples. A node that it lacked gets random values."""
        if self.nodes and len(last._sweeper.patterns.bits):
            by_variable = np.argsort(last.variables)
            places = np.searchsorted(last.variables, self.variables, sorter=by_variable)
            nodes = by_variable[np.minimum(places, last.nodes - 1)]
            patterns, earlier = self._sweeper.patterns, last._sweeper.patterns
            bits = earlier.bits.copy().reshape(last.nodes, -1)[nodes]
            if (new := last.variables[nodes] != self.variables).any():
                bits[new] = np.random.default_rng(self.nodes).integers(-(1 << 63), 1 << 63, bits[new].shape)
            patterns.bits.load(bits)
            patterns.working = earlier.working

    def _charge(self) -> None:
        spent = count_ticks(self._prover) + self._sweeper.circuit.steps
        self._search.work.swept += spent - self._charged
        self._charged = spent


def first_orders(
    search: State, literals: NDArray[np.int32], variables: int
) -> Generator[None, None, list[NDArray[np.int64]]]:
    """Orders in which a circuit's inputs may come first: by number, up and down, and as its gates suggest."""
    ordering, peeling = Ordering(variables=variables), Peeling()
    ordering.random.state = search.random.state
    peel_circuit(peeling, ordering, Ints.borrow(literals))
    search.work.swept += peeling.steps
    yield
    return [np.arange(variables), np.arange(variables)[::-1], peeling.peeled.copy().astype(np.int64)[::-1]]


def start_pass(
    search: State,
    circuit: Rewriting,
    numbers: NDArray[np.int32],
    proof: IO[bytes] | None,
    orders: Sequence[NDArray[np.int64]],
    last: Pass | None,
) -> Generator[None, None, Pass]:
    """In the first of the orders that leaves about the fewest inputs."""
    ordering, best = Ordering(variables=len(numbers)), None
    ordering.random.state = search.random.state
    for sequence in orders:
        survivors, sweeper = circuit.images[2 * sequence], Sweeper()
        survivors = survivors[survivors >= 0] // 2
        find_circuit(sweeper.circuit, ordering, Ints.borrow(circuit.literals), Words.borrow(survivors))
        search.work.swept += sweeper.circuit.steps
        if best is None or len(sweeper.circuit.inputs) < FEWER_INPUTS * len(best.circuit.inputs):
            best = sweeper
        yield
    assert best
    started = Pass(search, best, numbers, proof)
    if last:
        started.take_patterns_from(last)
    return started


def _first_model(enumeration: Enumeration) -> NDArray[np.bool_]:
    alive = enumeration.alive.copy().view(np.uint64)
    word = int(np.flatnonzero(alive)[0])
    lowest_bit = np.uint64(int(alive[word]) & -int(alive[word]))
    return np.asarray(enumeration.bits.copy().view(np.uint64)[word :: 2 * len(alive)] & lowest_bit != 0)
