"""The solver that sweeping puts its questions to. Its variables are the circuit's nodes, added one by one.

A call decides the nodes near the candidates, and those of its recent conflicts, by VSIDS. That is what proofs
need. When all of those are assigned, `justify.py` chooses the decisions, which is what counterexamples need.
"""

from solver.kernel.adding import add_at_root
from solver.kernel.decide import decide
from solver.kernel.heap import promote
from solver.kernel.literals import NONE, negation, positive, variable_of
from solver.kernel.minimize import MET, UNMARKED
from solver.kernel.propagate import propagate
from solver.kernel.reduce import reduce, reduce_due
from solver.kernel.runtime import inline, kernel
from solver.kernel.search import resolve_conflict
from solver.kernel.state import SATISFIABLE, UNDECIDED, UNSATISFIABLE, State, decision_level, ticks
from solver.kernel.sweep.justify import justifying_decision, start_justifying
from solver.kernel.sweep.patterns import is_true
from solver.kernel.sweep.state import Sweeper, clause_at, next_clause, stand_in
from solver.kernel.trail import backtrack, open_level
from solver.kernel.vsids import best_unassigned, decay_scores, key_of, set_score

CONE = 20  # nodes behind a candidate that are decided first
CALL_DECAY = 0.02  # of the scores at each call, which puts those of the last call below a single bump
ACTIVE_CONFLICTS = 200  # for which a bumped node is decided by its score


@inline
def add_node(sweeper: Sweeper, prover: State) -> None:
    """Give the prover the next node and its gate, over the nodes that stand for the gate's inputs."""
    circuit, node = sweeper.circuit, prover.variables
    prover.variables += 1
    sweeper.equals.append(positive(node))
    sweeper.frontier.marks.append(0)
    prover.order.scores[node] = 0.0
    promote(prover.order.heap, key_of(prover, node))
    place = circuit.gate_starts[node]
    while place < circuit.gate_starts[node + 1]:
        prover.clause.clear()
        for literal in clause_at(circuit, place):
            prover.clause.append(stand_in(sweeper, literal))
        add_implied(prover)
        place = next_clause(circuit, place)
    prover.work.loaded += place - circuit.gate_starts[node]


@kernel
def add_implied(prover: State) -> None:
    """At the root level, add `prover.clause` and propagate."""
    add_at_root(prover, 0)
    if not prover.status and not propagate(prover):
        prover.status = UNSATISFIABLE


@kernel
def focus_on(sweeper: Sweeper, prover: State, one: int, other: int) -> None:
    """Put the nodes nearest behind two literals first in the order of decisions."""
    circuit, cone, marks = sweeper.circuit, sweeper.cone, prover.analysis.marks
    cone.fill(1, variable_of(one))
    cone.append(variable_of(other))
    marks[cone[0]] = marks[cone[1]] = MET
    for node in cone:
        place = circuit.gate_starts[node]
        while place < circuit.gate_starts[node + 1] and len(cone) < CONE:
            for literal in clause_at(circuit, place):
                source = variable_of(stand_in(sweeper, literal))
                if not (marks[source] or prover.values[positive(source)]):
                    marks[source] = MET
                    cone.append(source)
                circuit.steps += 3
            place = next_clause(circuit, place)
    decay_scores(prover, CALL_DECAY)
    for index in range(len(cone)):
        marks[cone[index]] = UNMARKED
        prover.phases.saved[cone[index]] = not is_true(sweeper, positive(cone[index]))
        boost = prover.order.increment * (2.0 - index / len(cone))
        set_score(prover, cone[index], prover.order.scores[cone[index]] + boost)


@inline
def has_active_node(prover: State, conflicts: int) -> bool:
    """Whether an unassigned node was bumped in this call, which has had so many conflicts."""
    order, node = prover.order, best_unassigned(prover)
    least = order.increment * prover.policy.decay ** float(min(conflicts, ACTIVE_CONFLICTS))
    return node != NONE and order.scores[node] >= least


@kernel
def solve_assuming(sweeper: Sweeper, prover: State, first: int, second: int, tick_limit: int) -> int:
    """Whether the two literals can both be true. If not, the prover gets the clause that says so.

    It starts and ends at a propagated root level. SATISFIABLE means that the working pattern has both.
    """
    answer, started, conflicts = UNDECIDED, prover.conflicts, -1
    while not answer:
        if not propagate(prover):
            if decision_level(prover):
                resolve_conflict(prover)
            else:
                answer = prover.status = UNSATISFIABLE
        elif prover.values[first] < 0 or prover.values[second] < 0:
            answer = UNSATISFIABLE
        elif not (prover.values[first] and prover.values[second]):
            open_level(prover, second if prover.values[first] else first)
        elif ticks(prover) > tick_limit:
            break
        elif reduce_due(prover):
            reduce(prover)
        elif has_active_node(prover, prover.conflicts - started):
            decide(prover)
        else:
            if conflicts != prover.conflicts:
                conflicts = prover.conflicts
                start_justifying(sweeper, first, second)
            decision = justifying_decision(sweeper, prover)
            if decision == NONE:
                answer = SATISFIABLE if is_true(sweeper, first) and is_true(sweeper, second) else UNDECIDED
                break
            open_level(prover, decision)
    backtrack(prover, 0)
    if answer == UNSATISFIABLE:
        prover.clause.fill(1, negation(first))
        prover.clause.append(negation(second))
        add_implied(prover)
    return answer
