"""The solver's public functions. Each imports the kernel when first called."""

import os
import warnings
from collections.abc import Iterable
from typing import IO

from solver.errors import FormulaWarning, InputError
from solver.formula import Formula
from solver.io.paths import PathLike
from solver.policies.parameters import BY_GLUE, RULE
from solver.policies.policy import Policy, PolicyLike
from solver.policies.presets import DEFAULT
from solver.result import Result
from solver.rules.reading import Rule, RuleLike, bind, read_rule


def read_dimacs(source: PathLike | IO[bytes]) -> Formula:
    """Read a DIMACS file, plain or compressed; "-" is standard input. Irregularities raise `FormulaWarning`."""
    from solver.io.dimacs import read

    formula = read(source)
    for message in formula.warnings:
        warnings.warn(message, FormulaWarning, stacklevel=2)
    return formula


def solve(
    formula: Formula | Iterable[Iterable[int]],
    policy: PolicyLike = DEFAULT,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    conflict_limit: int | None = None,
    tick_limit: int | None = None,
    rule: RuleLike | None = None,
    proof: PathLike | IO[bytes] | None = None,
    preprocess: bool = True,
    trace: bool = False,
    jobs: int = 1,
) -> Result:
    """Decide a formula. The same formula, policy and seed always give the same run.

    `proof` is a path, or an open binary file, for a DRAT proof. With `trace`, the result has a row for
    each restart. `rule` is the function or file that a policy of the kind `rule` asks; that kind is then the default.
    Several `jobs` run a portfolio's members on threads, and then runs differ.
    `preprocess=False` overrides the policy's key.
    """
    from solver.solving import SolveOptions, run

    parsed, loaded = policy_and_rule(policy, rule)
    options = SolveOptions(
        seed, time_limit, conflict_limit, proof, preprocess, trace, tick_limit, loaded, jobs
    )
    return run(as_formula(formula), parsed, options)


def policy_and_rule(policy: PolicyLike, rule: RuleLike | None) -> tuple[Policy, Rule | None]:
    loaded = None if rule is None else read_rule(rule)
    return bind(Policy.parse(RULE if loaded and policy == DEFAULT else policy), loaded), loaded


def as_formula(formula: Formula | Iterable[Iterable[int]]) -> Formula:
    if isinstance(formula, str | os.PathLike):
        raise InputError(f"{os.fspath(formula)}: a formula is needed. Read the file with read_dimacs first.")
    return formula if isinstance(formula, Formula) else Formula.from_clauses(formula)


def intervals(policy: PolicyLike, count: int) -> list[int]:
    """A policy's first restart intervals, in conflicts. For a local policy they are its thresholds."""
    import numpy as np

    from solver.kernel.runtime import Longs
    from solver.kernel.schedule import Schedule, list_intervals
    from solver.kernel.settings import Settings, configure

    policy = Policy.parse(policy)
    if policy.kind in (*BY_GLUE, RULE):
        reason = (
            "a rule watches the search"
            if policy.kind == RULE
            else f"{policy.kind} restarts by the glue of learned clauses"
        )
        raise InputError(
            f"{reason}, so it has no schedule in advance. "
            "See its restarts on a formula with `tune solve FILE --trace`."
        )
    settings, numbers = Settings(), np.empty(0 if policy.kind == "none" else count, np.int64)
    configure(settings, policy)
    list_intervals(Schedule(), settings, Longs.borrow(numbers))
    return [int(number) for number in numbers]
