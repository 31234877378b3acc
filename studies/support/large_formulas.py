"""Satisfiable formulas of any size that need next to no search. Each function takes about how many clauses."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from solver import Formula

Table = NDArray[np.int32]  # a row for each clause


def random_3sat(clauses: int) -> Formula:
    """Two and a half clauses for each variable, far below the threshold. Nothing in it is local."""
    rng = np.random.default_rng(0)
    return _formula(_signed(rng, rng.integers(1, clauses * 2 // 5 + 1, (clauses, 3), np.int32)))


def colouring(clauses: int) -> Formula:
    """A graph whose nodes have six neighbours on average, all near, in eight colours."""
    rng, nodes = np.random.default_rng(0), clauses // 53
    has = np.arange(1, 8 * nodes + 1, dtype=np.int32).reshape(nodes, 8)
    ends = np.arange(nodes).repeat(3)
    others = (ends + rng.integers(1, 100, len(ends))) % nodes
    return _formula(has, _at_most_one(has), -np.stack([has[ends].ravel(), has[others].ravel()], 1))


def circuit(clauses: int) -> Formula:
    """AND gates on recent signals. The last ten must have the values that some input gives them."""
    rng, gates, inputs = np.random.default_rng(0), clauses // 3, 1000
    layers = np.arange(inputs + 1, inputs + gates + 1, dtype=np.int32)[: gates // inputs * inputs]
    starts = (layers - 1) // inputs * inputs
    first, second = (_signed(rng, starts - rng.integers(0, inputs, len(layers), np.int32)) for _ in "ab")
    values = np.append(rng.random(inputs + 1) < 0.5, np.zeros(len(layers), bool))
    for layer in range(0, len(layers), inputs):
        one, other = first[layer : layer + inputs], second[layer : layer + inputs]
        values[layers[layer : layer + inputs]] = (values[abs(one)] == (one > 0)) & (
            values[abs(other)] == (other > 0)
        )
    fixed = np.where(values[layers], layers, -layers)[-10:]
    tables = ([-layers, first], [-layers, second], [layers, -first, -second], [fixed])
    return _formula(*(np.stack(each, 1) for each in tables))


def roster(clauses: int) -> Formula:
    """Each of n tasks gets one of 2n slots, with a clause for each pair that excludes each other."""
    tasks = round(math.cbrt(clauses / 3))
    has = np.arange(1, 2 * tasks * tasks + 1, dtype=np.int32).reshape(tasks, -1)
    return _formula(has, _at_most_one(has), _at_most_one(has.T))


KINDS: dict[str, Callable[[int], Formula]] = {
    "random": random_3sat,
    "colouring": colouring,
    "circuit": circuit,
    "roster": roster,
}


def _signed(rng: np.random.Generator, variables: Table) -> Table:
    return np.where(rng.random(variables.shape) < 0.5, variables, -variables)


def _at_most_one(groups: Table) -> Table:
    return np.stack([-groups[:, each].ravel() for each in np.triu_indices(groups.shape[1], 1)], 1)


def _formula(*tables: Table) -> Formula:
    literals = np.concatenate([np.pad(each, ((0, 0), (0, 1))).ravel() for each in tables], dtype=np.int32)
    return Formula(int(np.abs(literals).max()), sum(map(len, tables)), literals)
