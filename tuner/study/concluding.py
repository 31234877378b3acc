"""From a study's findings to its outcome."""

import math
import shlex
from collections.abc import Mapping
from itertools import combinations
from typing import Any

from solver.policies.policy_file import FILE_NAME
from tuner.evaluation.evidence import Evidence
from tuner.evaluation.holdout import speedup_over
from tuner.evaluation.speedup import MIN_INSTANCES
from tuner.results.figures import KEPT, Subproblems
from tuner.results.learned import learned_by
from tuner.results.outcome import Outcome
from tuner.search.constants import CONFIRMING_CUTOFF
from tuner.store.study import CANDIDATE, HELD_OUT
from tuner.study.advice import to_settle
from tuner.study.notes import notes_of
from tuner.study.phases import Findings
from tuner.study.publishing import flags_of
from tuner.study.recommending import recommend
from tuner.targets.portfolios import members_of


def conclude(findings: Findings) -> Outcome:
    context, verdict, searched, sides = findings.context, findings.verdict, findings.searched, findings.sides
    setup, runner, measured = context.setup, context.runner, findings.measured

    def over(reference: str | None, policy: str | None) -> Evidence | None:
        if reference is None or policy is None:
            return None
        return speedup_over(measured.results, reference, policy, measured.objective)

    preset = verdict.evidence if verdict.preset == verdict.candidate else over(setup.baseline, verdict.preset)
    # A gain over a preset that loses to the baseline would overstate what tuning added.
    plainer = None if preset is None else preset.policy if preset.speedup >= 1 else setup.baseline
    command, rivals = recommend(findings)
    caps = [run.cap for run in measured.runs] or [context.objective.cutoff]
    return Outcome(
        command=command,
        policy=verdict.policy,
        flags=flags_of(setup, verdict.policy),
        members=members_of(verdict.policy),
        policy_file=str(context.study.folder / FILE_NAME),
        verdict=verdict.word,
        **_speedups(findings),
        rivals=rivals,
        to_settle=to_settle(findings),
        candidate=verdict.evidence,
        preset=preset,
        preset_name=setup.presets[preset.policy] if preset else None,
        over_preset=None if verdict.preset == verdict.candidate else over(plainer, verdict.candidate),
        single=over(setup.baseline, searched.single),
        over_single=over(searched.single, searched.portfolio),
        restart_share=findings.restart_share,
        restart_share_measured=True,
        subproblems=_subproblems(findings, preset),
        confirm_command=_confirm_command(findings) if verdict.evidence and measured.on_subproblems else None,
        baseline=setup.baseline,
        solver=setup.target.name,
        objective=setup.objective,
        cutoff=max(caps) / setup.target.per_second,
        trials=searched.summary.trials,
        runs=len(runner.table.runs),
        seconds=context.now(),
        solver_seconds=runner.preparing
        + sum(run.seconds for run in runner.table.runs)
        + sum(run.seconds for runs in measured.rivals.values() for run in runs.values()),
        train=[each.name for each in sides.train],
        validation=[each.name for each in sides.validation],
        test=[each.name for each in sides.test],
        notes=notes_of(findings),
        learned=learned_by(verdict.policy) if setup.target.is_builtin else [],
    )


def _speedups(findings: Findings) -> dict[str, Any]:
    """Of the delivered policy. One that could not be measured on whole formulas has no interval."""
    keys, verdict = ("speedup", "speedup_low", "speedup_high"), findings.verdict
    if verdict.word == KEPT:
        return dict.fromkeys(keys, 1.0)
    if verdict.evidence is None or findings.measured.on_subproblems:
        return dict(zip(keys, (1.0, None, None), strict=True))
    return {key: getattr(verdict.evidence, key) for key in keys}


def _subproblems(findings: Findings, preset: Evidence | None) -> Subproblems | None:
    setup, pool, search = findings.context.setup, findings.searched.pool, findings.searched.summary
    if pool is None:
        return None
    cubes, small = (
        [each for each in pool.instances(findings.sides.search) if each.cube],
        search.on_subproblems,
    )
    tested = [] if findings.measured.on_subproblems else filter(None, (findings.verdict.evidence, preset))
    orders = _same_order(
        small, {setup.baseline: 0.0, **{each.policy: -math.log(each.speedup) for each in tested}}
    )
    start, winner = search.best_start, findings.verdict.candidate
    return Subproblems(
        count=len(cubes),
        formulas=len({each.whole for each in cubes}),
        easy_formulas=search.solved_formulas,
        mean_seconds=math.exp(small[setup.baseline]) / setup.target.per_second if small else pool.seconds,
        start="the baseline" if start == setup.baseline else setup.presets.get(start, start),
        speedup=math.exp(small[start] - small[winner]) if winner in small else None,
        comparisons=len(orders),
        agreeing=sum(orders),
    )


def _same_order(small: Mapping[str, float], whole: Mapping[str, float]) -> list[bool]:
    """For each two policies that have both scores, whether those put them in the same order."""
    pairs = combinations([policy for policy in whole if policy in small], 2)
    return [(small[one] < small[other]) == (whole[one] < whole[other]) for one, other in pairs]


def _confirm_command(findings: Findings) -> str:
    context, setup = findings.context, findings.context.setup
    cutoff = max(CONFIRMING_CUTOFF, round(10 * context.objective.cutoff / setup.target.per_second))
    seeds = 1 if len({each.unit for each in findings.sides.test}) >= MIN_INSTANCES else 3
    options = [
        f"--family={context.study.folder / HELD_OUT}",
        f"--cutoff={cutoff}",
        f"--seeds={seeds}",
        f"--objective={setup.objective}",
    ]
    policies = [setup.baseline or "default", str(context.study.folder / CANDIDATE)]
    return shlex.join(["tune", "compare", *options, *setup.solver_arguments, "--", *policies])
