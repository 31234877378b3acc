"""All that a round of sweeping knows. The SAT calls go to a `State` of their own, the prover."""

from solver.kernel.heap import Heap
from solver.kernel.lists import Lists
from solver.kernel.literals import variable_of
from solver.kernel.random import Random
from solver.kernel.runtime import Bytes, Ints, Longs, Span, Struct, Words, inline, struct


@struct
class Circuit(Struct):
    """A formula read as a circuit. A node is a variable, numbered so that it comes after those it depends on."""

    variables: Words  # by node: which variable of the formula it is
    gates: Words  # each clause as its size, then its literals over nodes, with that of its last node first
    gate_starts: Words  # by node: where the clauses that end in it begin
    inputs: Words  # the nodes that earlier ones do not define
    steps: int  # work done


@struct
class Ordering(Struct):
    """Scratch for finding a circuit."""

    variables: int
    random: Random
    occurrences: Lists  # by literal: clauses
    clause_starts: Words  # by clause: where it stands in the formula
    unplaced: Words  # by clause: how many of its variables are not nodes yet
    nodes: Words  # by variable; NONE until it is placed
    samples: Longs  # by variable: random values
    forced: Longs  # by variable: the samples in which its clauses over placed variables force a value
    signs: Bytes  # by variable: a bit for each sign that it has in those clauses
    binaries: Words  # by variable: how many of them are binary
    counts: Words  # by literal: its occurrences


@struct
class Peeling(Struct):
    """Scratch for finding a circuit's direction."""

    waiting: (
        Heap  # the variables that are left; first those that have lost a clause since they were last tried
    )
    gone: Bytes  # by clause
    marks: Bytes  # by literal
    peeled: Words
    steps: int


@struct
class Patterns(Struct):
    """The value of every node under many assignments, one bit for each."""

    bits: Longs  # by node, a few words each
    hashes: Longs  # by node
    table: Words  # open addressing: for each hash, the latest node that has it and was not merged
    entries: int  # no fewer than the table holds
    working: int  # which pattern is being bent into a counterexample
    change: int  # in a node's hash, when it flips in that pattern
    fanouts: Lists  # by node: those whose gates read it
    stale: Heap  # the nodes to simulate again in the working pattern
    falsified: Longs  # scratch


@struct
class Frontier(Struct):
    """The nodes whose values a counterexample needs; see `justify.py`."""

    needed: Words
    marks: Bytes  # by node
    place: int  # in `needed`
    grown: bool  # a node has been justified since the last simulation
    simulations: int


@struct
class Sweeper(Struct):
    circuit: Circuit
    patterns: Patterns
    frontier: Frontier
    equals: Words  # by node: the literal that stands for it, which is its own unless it was merged
    proved: Bytes  # by node: it was found constant, or merged
    cone: Words  # scratch
    call_limit: int  # ticks for one SAT call
    allowance: int  # ticks left; proofs earn some back
    reward: int  # ticks that a proof earns
    merged: int  # candidates proved, constants included
    abandoned: int  # candidates whose call reached its limit
    swept: Ints  # the result, as DIMACS clauses over the formula's variables


@inline
def clause_at(circuit: Circuit, place: int) -> Span[int]:
    return circuit.gates.span(place + 1, circuit.gates[place])


@inline
def next_clause(circuit: Circuit, place: int) -> int:
    return place + 1 + circuit.gates[place]


@inline
def stand_in(sweeper: Sweeper, literal: int) -> int:
    return sweeper.equals[variable_of(literal)] ^ literal & 1
