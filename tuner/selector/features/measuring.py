"""All the features of a formula: the static ones, then those of a short search."""

from collections.abc import Iterable

from solver.formula import Formula
from solver.policies.policy import Policy
from tuner.selector.features.probing import PROBING_FEATURES, probe, probing_features
from tuner.selector.features.static import STATIC_FEATURES, static_features

FEATURES = STATIC_FEATURES | PROBING_FEATURES


def needs_probe(features: Iterable[str]) -> bool:
    return not PROBING_FEATURES.keys().isdisjoint(features)


def measure(formula: Formula, policy: Policy, seed: int = 0) -> dict[str, float]:
    # Imported here: a selector that needs only static features starts sooner without the search.
    from solver.compiling.startup import load_kernel
    from solver.problem import prepare
    from solver.search import Search

    load_kernel()
    search = Search(prepare(formula), policy, seed)
    probe(search)
    return static_features(formula) | probing_features(search)
