"""The generators say what they claim to, by PySAT's answers against brute force and arithmetic."""

from itertools import combinations, permutations, product

import pytest
from helpers import pysat_answer
from hypothesis import given
from hypothesis import strategies as st

from tuner.families.synthetic import (
    FAMILIES,
    colouring,
    counting,
    equivalence,
    factoring,
    model_checking,
    parity,
    scheduling,
)
from tuner.families.synthetic.arithmetic import SUMS
from tuner.families.synthetic.cardinality import AT_MOST
from tuner.families.synthetic.circuit import Circuit
from tuner.families.synthetic.dice import Dice

SEEDS = st.integers(0, 1000)


def satisfiable(circuit):
    return all(circuit.clauses) and pysat_answer(circuit.clauses) == "SAT"


@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.name)
def test_members_are_distinct_and_repeatable(family):
    members = family.members
    assert len({member.name for member in members}) == len(members) >= 15
    assert members[0].formula().digest == members[0].formula().digest != members[1].formula().digest


@given(st.sampled_from(sorted(SUMS)), st.integers(4, 300))
def test_product_is_satisfiable_exactly_when_composite(adder, number):
    assert satisfiable(factoring.encode(adder, number)) == any(number % d == 0 for d in range(2, number))


@given(st.sampled_from(sorted(AT_MOST)), st.lists(st.booleans(), min_size=1, max_size=7), st.integers(0, 7))
def test_at_most_admits_just_the_small_counts(encoding, values, limit):
    circuit = Circuit()
    wires = circuit.inputs(len(values))
    AT_MOST[encoding](circuit, wires, limit)
    for wire, value in zip(wires, values, strict=True):
        circuit.require(wire if value else -wire)
    assert satisfiable(circuit) == (sum(values) <= limit)


@given(st.integers(3, 9), SEEDS)
def test_cover_agrees_with_brute_force(limit, seed):
    edges = counting.graph(Dice(seed), 11)
    expected = any(all(u in some or v in some for u, v in edges) for some in combinations(range(11), limit))
    assert satisfiable(counting.encode("cover", "totalizer", 11, limit, seed)) == expected


@pytest.mark.parametrize("seed", range(6))
def test_colouring_agrees_with_backtracking(seed):
    edges = set(colouring.graph(4, 16, seed))

    def extends(colours):
        free = set(range(4)) - {colour for u, colour in enumerate(colours) if (u, len(colours)) in edges}
        return len(colours) == 16 or any(extends([*colours, colour]) for colour in free)

    assert satisfiable(colouring.encode(4, 16, seed)) == extends([])


@pytest.mark.parametrize("seed", range(4))
def test_shortest_makespan_of_a_flow_shop_is_that_of_the_best_order(seed):
    """With three machines, some best schedule takes the jobs in the same order on all (Johnson 1954)."""
    times = {(task.job, task.machine): task.duration for task in scheduling.tasks("flow", 4, 3, seed)}

    def makespan(order):
        ends = [0] * 4
        for job, machine in product(order, range(3)):
            ends[machine + 1] = max(ends[machine : machine + 2]) + times[job, machine]
        return ends[-1]

    best = min(map(makespan, permutations(range(4))))
    assert [satisfiable(scheduling.encode("flow", 4, 3, best + slack, seed)) for slack in (-1, 0)] == [
        False,
        True,
    ]


@pytest.mark.parametrize("pair", equivalence.PAIRS)
def test_miters_are_unsatisfiable_though_their_circuits_are_not(pair):
    circuit = equivalence.encode(pair, 4, 3, seed=1)
    assert not satisfiable(circuit)
    circuit.clauses.pop()
    assert satisfiable(circuit)


@pytest.mark.parametrize("design", ["fifo", "arbiter", "mutex"])
def test_safe_designs_never_fail(design):
    assert not satisfiable(model_checking.encode(design, 3, 9, 0))


@given(st.sampled_from(["tseitin3", "tseitin4", "chains", "planted", "noisy"]), SEEDS)
def test_parity_systems_have_the_answers_they_claim(system, seed):
    assert satisfiable(parity.encode(system, 8, seed)) == (system in ("planted", "noisy"))
