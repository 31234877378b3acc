"""All the features of a formula: the static ones, then those of a short search."""

from solver.formula import Formula
from solver.policy import Policy
from solver.problem import prepare
from solver.search import Search
from solver.startup import load_kernel
from tuner.selector.course import probe
from tuner.selector.features.probing import PROBING_FEATURES, Gauge
from tuner.selector.features.static import STATIC_FEATURES, static_features

FEATURES = STATIC_FEATURES | PROBING_FEATURES


def measure(formula: Formula, policy: Policy, seed: int = 0) -> dict[str, float]:
    load_kernel()
    search = Search(prepare(formula), policy, seed)
    probe(search)
    return static_features(formula) | Gauge(search).read()
