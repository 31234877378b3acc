"""From a study's findings to its outcome and its policy file.

The candidate replaces the baseline only if its whole 95% interval lies above 1, on whole formulas and seeds that
played no part in choosing it. Everything that limits the figure is said in a note.
"""

import math
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from itertools import combinations
from pathlib import Path
from typing import Any

from solver.policies.policy_file import FILE_NAME, document
from tuner.evaluation.holdout import solved_pairs
from tuner.evaluation.speedup import MIN_INSTANCES
from tuner.explaining.fading import gains_by_length, trend_of
from tuner.results.outcome import Outcome, Subproblems
from tuner.runs.run import failures, unsound_notes
from tuner.runs.runner import Runner
from tuner.search.constants import CONFIRMING_CUTOFF
from tuner.store.study import CANDIDATE, HELD_OUT
from tuner.study.phases import Findings
from tuner.study.searching import Searched
from tuner.study.setup import Setup
from tuner.targets.portfolios import members_of

EVIDENCE_KEYS = (
    "verdict",
    "speedup",
    "speedup_low",
    "speedup_high",
    "objective",
    "cutoff",
    "candidate",
    "preset",
    "preset_name",
    "over_preset",
    "single",
    "over_single",
    "restart_share",
    "restart_share_measured",
    "subproblems",
    "trials",
    "train",
    "test",
    "notes",
)


def conclude(
    setup: Setup, findings: Findings, runner: Runner, folder: Path, *, seconds: float, looks: int
) -> Outcome:
    """`looks` is how many earlier verdicts have used these held-out formulas."""
    tested, runs = findings.tested, runner.table.runs
    candidate = tested.candidate if tested else None
    unconfirmed = candidate is not None and candidate.basis == "subproblems"
    proven = candidate if candidate and (candidate.speedup_low or 0) > 1 and not unconfirmed else None
    policy, is_measured = proven.policy if proven else setup.baseline, findings.restart_share is not None
    objective = tested.objective if tested else findings.objective
    return Outcome(
        policy=policy,
        flags=_flags(setup, policy),
        members=members_of(policy),
        single=tested.single if tested else None,
        over_single=tested.over_single if tested else None,
        policy_file=str(folder / FILE_NAME),
        verdict="kept-baseline" if policy == setup.baseline else "improved",
        **{key: getattr(proven, key, 1.0) for key in ("speedup", "speedup_low", "speedup_high")},
        candidate=candidate,
        preset=tested.preset if tested else None,
        preset_name=setup.presets.get(tested.preset.policy) if tested and tested.preset else None,
        over_preset=tested.over_preset if tested else None,
        restart_share=findings.restart_share if is_measured or not tested else findings.search.restart_share,
        restart_share_measured=is_measured,
        subproblems=_subproblems(setup, findings),
        confirm_command=_confirm_command(setup, findings, folder) if unconfirmed else None,
        baseline=setup.baseline,
        solver=setup.target.name,
        objective=setup.objective,
        cutoff=objective.cutoff / setup.target.per_second,
        trials=findings.search.trials,
        runs=len(runs),
        seconds=seconds,
        solver_seconds=sum(run.seconds for run in runs) + runner.preparing,
        train=[instance.name for instance in findings.split.train],
        test=[instance.name for instance in findings.split.test],
        notes=[
            *unsound_notes(runner.table.unsound),
            *_search_caveats(setup, findings.search),
            *_test_caveats(setup, findings, looks),
            *setup.space.notes,
            *failures(runs, findings.winner),
            *setup.family.warnings,
            *(setup.test.warnings if setup.test else ()),
        ],
    )


def _flags(setup: Setup, policy: str) -> list[str] | None:
    return None if setup.target.is_builtin else shlex.split(members_of(policy)[0])


def _subproblems(setup: Setup, findings: Findings) -> Subproblems | None:
    pool, search, tested = findings.pool, findings.search, findings.tested
    if pool is None:
        return None
    cubes, small = [each for each in pool.instances(findings.split.train) if each.cube], search.on_subproblems
    orders = []
    if tested and tested.candidate.basis != "subproblems":
        gains = {each.policy: -math.log(each.speedup) for each in (tested.candidate, tested.preset) if each}
        orders = _same_order(small, {setup.baseline: 0.0, **gains})
    start = search.best_start
    return Subproblems(
        count=len(cubes),
        formulas=len({each.whole for each in cubes}),
        easy_formulas=search.solved_formulas,
        mean_seconds=math.exp(small[setup.baseline]) / setup.target.per_second if small else pool.seconds,
        start="the baseline" if start == setup.baseline else setup.presets.get(start, start),
        speedup=math.exp(small[start] - small[findings.winner]) if findings.winner in small else None,
        comparisons=len(orders),
        agreeing=sum(orders),
    )


def _same_order(small: Mapping[str, float], whole: Mapping[str, float]) -> list[bool]:
    """For each two policies that have both scores, whether those put them in the same order."""
    pairs = combinations([policy for policy in whole if policy in small], 2)
    return [(small[one] < small[other]) == (whole[one] < whole[other]) for one, other in pairs]


def _confirm_command(setup: Setup, findings: Findings, folder: Path) -> str:
    cutoff = max(CONFIRMING_CUTOFF, round(10 * findings.objective.cutoff / setup.target.per_second))
    seeds = 1 if len({each.unit for each in findings.split.test}) >= MIN_INSTANCES else 3
    options = [
        f"--family={folder / HELD_OUT}",
        f"--cutoff={cutoff}",
        f"--seeds={seeds}",
        f"--objective={setup.objective}",
    ]
    policies = [setup.baseline or "default", str(folder / CANDIDATE)]
    return shlex.join(["tune", "compare", *options, *setup.solver_arguments, "--", *policies])


def _search_caveats(setup: Setup, search: Searched) -> Iterator[str]:
    if search.solved_nothing:
        remedy = "drop --subproblems off" if setup.subproblems == "off" else "add easier formulas"
        yield f"No training instance was solved in the time allowed. Raise --time or --cutoff, or {remedy}."
        return
    if search.unsolved_formulas and search.solved_formulas:
        yield f"Training formulas too hard for this budget, and left out of the search: {search.unsolved_formulas}."
    if not search.trials and not search.exhausted:
        yield "No trial was finished: the time went on starting up and on first runs. Raise --time."
    if search.exhausted:
        yield "The search ended early: the space has nothing new left to try."


def _test_caveats(setup: Setup, findings: Findings, looks: int) -> Iterator[str]:
    split, tested = findings.split, findings.tested
    if tested is None:
        if findings.winner is not None:
            yield "Too few test runs were made to judge a policy. Raise --time."
        return
    candidate, held_out = tested.candidate, len({each.unit for each in split.test})
    if candidate.basis == "subproblems":
        yield "UNCONFIRMED: the candidate was tested on sub-problems only. On whole formulas it may gain more, or lose."
    elif tested.solved_nothing:
        yield f"No held-out instance was solved within the cutoff. {_more_time(setup)}"
    elif candidate.speedup_low is None:
        yield "Too few test runs were made to judge a policy. Raise --time."
    elif split.train == split.test:
        yield "The one formula was both tuned and tested on, with new seeds. The figure holds for it, and for no other."
    elif candidate.instances < len(split.test):
        limit = " That is too few to speak for the family: the interval holds for those files." * (
            candidate.basis == "seeds"
        )
        share = f"{candidate.instances} of the {len(split.test)}"
        yield f"Time allowed only {share} held-out instances to be tested.{limit}"
    elif candidate.basis == "seeds":
        count = f"{held_out} group" + "s" * (held_out > 1) if setup.group_by else held_out
        yield f"With only {count} held out, the interval holds for those files, not the family."
    if min(candidate.solved, candidate.baseline_solved) < candidate.pairs:
        yield (
            f"Of {candidate.pairs} test runs, the candidate solved {candidate.solved} within the cutoff "
            f"and the baseline {candidate.baseline_solved}."
        )
    solved = {pair.instance for pair in solved_pairs(tested.results)}
    if solved and (ties := len({pair.instance for pair in tested.results} - solved)):
        yield f"Counted as ties, since no policy solved them: {ties} held out. {_more_time(setup)}"
    pairs = ((runs[setup.baseline], runs[candidate.policy]) for runs in tested.results.values())
    trend = trend_of(gains_by_length(pairs, setup.target.floor, setup.target.per_second).values())
    if trend and trend.fades and candidate.speedup > 1 and candidate.basis != "subproblems":
        yield trend.warning
    if tested.over_single and (tested.over_single.speedup_high or math.inf) < 1:
        yield "The best single policy, which is the portfolio's first member, beat the portfolio. Use that alone."
    if tested.single and not setup.target.is_builtin:
        yield (
            f"Costs are the time on {setup.portfolio} cores, on which a single policy ran with a seed for each. "
            "`tune export --to script` runs the members side by side."
        )
    if findings.leaked:
        yield f"The figure may be too high: a start was tuned on {len(findings.leaked)} of the held-out formulas."
    if findings.search.start_knows_family:
        yield (
            "The figure may be too high: a start came from the shipped selector, which was trained on formulas "
            "of this family, perhaps on held-out ones too."
        )
    if looks:
        yield f"The held-out instances have now been used for {looks + 1} verdicts; each is one more chance of a fluke."


def _more_time(setup: Setup) -> str:
    return "Raise --cutoff, with another --out." if setup.cutoff else "Raise --time."


def policy_document(setup: Setup, outcome: Outcome, policy: str) -> dict[str, Any]:
    """The policy file for the outcome's policy, or for its candidate."""
    content = asdict(outcome)
    return document(
        policy,
        solver=outcome.solver,
        flags=_flags(setup, policy),
        solver_revision=setup.target.revision,
        solver_version=setup.target.version,
        family=setup.family.name,
        baseline=outcome.baseline,
        seed=setup.seed,
        evidence={key: content[key] for key in EVIDENCE_KEYS},
    )
