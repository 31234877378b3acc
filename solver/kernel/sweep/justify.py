"""Finding a counterexample without assigning the whole circuit.

One of the patterns is already an assignment to every node, and only has to be bent. A node is justified when
each clause of its gate that it does not satisfy itself has a true input. Starting from the assumptions, the
prover justifies the nodes whose values differ from the pattern's, which leads back to a few inputs. Those are
changed in the pattern, and the change is simulated. That may upset nodes that had agreed, which are then
justified in their turn. A call so costs about as much as the part of the circuit that it changes.
"""

from solver.kernel.literals import NONE, positive, variable_of
from solver.kernel.runtime import Span, inline, kernel
from solver.kernel.state import State
from solver.kernel.sweep.patterns import is_true, resimulate, set_value
from solver.kernel.sweep.state import Sweeper, clause_at, next_clause, stand_in

UNSEEN, NEEDED, JUSTIFIED = range(3)
MAX_LAZY_SIMULATIONS = 3  # simulations, after which even the nodes that agree are justified


@kernel
def start_justifying(sweeper: Sweeper, first: int, second: int) -> None:
    """Start again from the assumptions. This must follow every backjump."""
    frontier = sweeper.frontier
    for node in frontier.needed:
        frontier.marks[node] = UNSEEN
    frontier.needed.clear()
    frontier.place = frontier.simulations = 0
    frontier.grown = False
    need(sweeper, first)
    need(sweeper, second)


@inline
def need(sweeper: Sweeper, literal: int) -> None:
    if not sweeper.frontier.marks[variable_of(literal)]:
        sweeper.frontier.marks[variable_of(literal)] = NEEDED
        sweeper.frontier.needed.append(variable_of(literal))


@inline
def disagrees(sweeper: Sweeper, prover: State, node: int) -> bool:
    return is_true(sweeper, positive(node)) != (prover.values[positive(node)] > 0)


@kernel
def justifying_decision(sweeper: Sweeper, prover: State) -> int:
    """The literal to decide next, or NONE once the pattern has been bent as far as it can be."""
    frontier = sweeper.frontier
    while True:
        while frontier.place < len(frontier.needed):
            node = frontier.needed[frontier.place]
            if frontier.marks[node] == NEEDED and (
                frontier.simulations >= MAX_LAZY_SIMULATIONS or disagrees(sweeper, prover, node)
            ):
                decision = justify(sweeper, prover, node)
                if decision != NONE:
                    return decision
            frontier.place += 1
        if not frontier.grown:
            return NONE
        for node in frontier.needed:
            if disagrees(sweeper, prover, node):
                set_value(sweeper, node, prover.values[positive(node)] > 0)
        resimulate(sweeper)
        sweeper.circuit.steps += 8 * len(frontier.needed)
        frontier.simulations += 1
        frontier.place, frontier.grown = 0, False


@inline
def justify(sweeper: Sweeper, prover: State, node: int) -> int:
    """Mark the inputs that justify the node, or return a literal that must be decided first."""
    circuit = sweeper.circuit
    place = circuit.gate_starts[node]
    while place < circuit.gate_starts[node + 1]:
        members = clause_at(circuit, place)
        if prover.values[members[0]] < 0:
            literal = best_input(sweeper, prover, members)
            if not prover.values[literal]:
                return literal
            need(sweeper, literal)
        place = next_clause(circuit, place)
    sweeper.frontier.marks[node], sweeper.frontier.grown = JUSTIFIED, True
    return NONE


@inline
def best_input(sweeper: Sweeper, prover: State, members: Span[int]) -> int:
    """Prefer a true literal to an unassigned one, then one that the pattern has, then the earliest node."""
    best, best_merit = members[0], -1
    for index in range(1, len(members)):
        literal = stand_in(sweeper, members[index])
        merit = 2 * prover.values[literal] + is_true(sweeper, literal)
        if merit > best_merit or (merit == best_merit >= 0 and literal < best):
            best, best_merit = literal, merit
    sweeper.circuit.steps += 6 * len(members)
    return best
