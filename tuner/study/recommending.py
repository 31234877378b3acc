"""What to run: the delivered policy, or a rival that is likely to be faster. They are compared in CPU seconds."""

import math
import shlex
from dataclasses import replace

from solver.policies.parameters import KINDS
from solver.policies.presets import DEFAULT, PRESETS
from solver.policies.short_form import short_form
from tuner.evaluation.evidence import Evidence
from tuner.evaluation.objective import Objective
from tuner.evaluation.speedup import Match, estimate_speedup
from tuner.results.figures import KEPT, Rival
from tuner.runs.run import Run
from tuner.search.standings import standings_of
from tuner.study.phases import Findings
from tuner.targets.external import External
from tuner.targets.portfolios import members_of
from tuner.targets.rivals import Entrant
from tuner.targets.target import ANSWERS, CAPPED

IN_SECONDS = Objective("geomean", math.inf, External.floor)
OURS = ""  # the name of the delivered policy among the rivals


def recommend(findings: Findings) -> tuple[str, list[Rival]]:
    """The command, and the figures of each rival that has run."""
    setup, rivals = findings.context.setup, []
    wrong = {run.policy for run in contradictions(findings) if not run.verified}
    entrants = [each for each in setup.rivals if each.name not in wrong]
    met = {each.name: _matches(findings, each.name) for each in entrants}
    # They are easier to compare on the same formulas, and the deadline may have cut the last ones short.
    samples = [{match.policy.digest for match in matches} for matches in met.values() if matches]
    common = set.intersection(*samples) if samples else set()
    for entrant in entrants:
        matches = [each for each in met[entrant.name] if each.policy.digest in common or not common]
        runs = [each.baseline for each in matches] or _unpaired(findings, entrant.name)
        if runs:
            evidence = estimate_speedup(matches, IN_SECONDS) if matches else None
            rivals.append((entrant, _figures(entrant, runs, evidence), _is_faster(findings, runs, matches)))
    faster = [(entrant, rival) for entrant, rival, is_faster in rivals if is_faster]
    if not faster:
        return _own_command(findings), [rival for _, rival, _ in rivals]
    best, _ = min(faster, key=lambda each: (each[1].total_speedup or -each[1].solved, each[1].seconds))
    command = best.command(has_odd_headers=bool(setup.family.warnings))
    return command, [replace(rival, recommended=entrant is best) for entrant, rival, _ in rivals]


def contradictions(findings: Findings) -> list[Run]:
    """For each rival that has one, its first run whose answer differs from that of the study's own solver."""
    table = findings.context.runner.table
    own = {
        run.digest: run.status
        for run in table.runs
        if run.status in ANSWERS and run.policy not in table.unsound
    }
    runs = (
        run for runs in findings.measured.rivals.values() for run in runs.values() if run.status in ANSWERS
    )
    differing = [run for run in runs if own.get(run.digest, run.status) != run.status]
    return list({run.policy: run for run in differing[::-1]}.values())


def _matches(findings: Findings, name: str) -> list[Match]:
    """The rival takes the baseline's place. A run that was stopped before the other had ended says nothing."""
    measured, matches = findings.measured, []
    for pair, runs in measured.rivals.items():
        if name in runs and (run := measured.results.get(pair, {}).get(findings.verdict.policy)):
            own, other = _in_seconds(run, OURS), _in_seconds(runs[name], name)
            if other.failure:
                other = replace(
                    other, cap=max(runs[name].cap, own.cost), seconds=max(runs[name].cap, own.cost)
                )
            if other.solved or other.cap >= own.cost:
                matches.append(Match(other, own, pair.repetition, pair.instance.unit))
    return matches


def _in_seconds(run: Run, name: str) -> Run:
    seconds, status = run.whole_seconds, run.status if run.solved else CAPPED
    return replace(run, policy=name, status=status, cost=seconds, cap=seconds)


def _unpaired(findings: Findings, name: str) -> list[Run]:
    """A rival's runs on pairs on which the delivered policy has none, since its time ran out."""
    measured, policy = findings.measured, findings.verdict.policy
    rows = (runs for pair, runs in measured.rivals.items() if policy not in measured.results.get(pair, ()))
    return [runs[name] for runs in rows if name in runs]


def _is_faster(findings: Findings, own_runs: list[Run], matches: list[Match]) -> bool:
    """Whether the rival that made these runs is likely to be."""
    if not matches:
        return any(run.solved for run in own_runs) and not findings.verdict.comparisons
    runs = [run for each in matches for run in (each.baseline, each.policy)]
    name = matches[0].baseline.policy
    return standings_of([OURS, name], runs, IN_SECONDS).is_likely_better(name, OURS)


def _figures(entrant: Entrant, runs: list[Run], evidence: Evidence | None) -> Rival:
    keys = (f"{name}speedup{end}" for name in ("", "total_") for end in ("", "_low", "_high"))
    return Rival(
        name=entrant.name,
        solver=entrant.target.name,
        policy=entrant.policy_name,
        formulas=len(runs),
        solved=sum(run.solved for run in runs),
        seconds=sum(run.seconds for run in runs),
        own_seconds=evidence.total_seconds if evidence else None,
        recommended=False,
        **{key: getattr(evidence, key, None) for key in keys},
    )


def _own_command(findings: Findings) -> str:
    setup, verdict = findings.context.setup, findings.verdict
    folder = str(findings.context.study.folder)
    if isinstance(setup.target, External):
        if len(members_of(verdict.policy)) > 1:
            return (
                f"{shlex.join(['tune', 'export', folder, '--to', 'script'])} > solve.sh && sh solve.sh FILE"
            )
        return setup.target.usage(verdict.policy)
    if verdict.word == KEPT and setup.target.is_builtin and short_form(verdict.policy) == DEFAULT:
        return "tune solve FILE"
    rule = [each for each in setup.solver_arguments if each.startswith("--rule=") and verdict.word != KEPT]
    return shlex.join(
        ["tune", "solve", "FILE", "--policy", f"./{folder}" if _is_ambiguous(folder) else folder, *rule]
    )


def _is_ambiguous(folder: str) -> bool:
    """Whether the folder's name would be taken for an option, a preset or a kind of schedule."""
    name = folder.partition(":")[0].lower()
    return folder.startswith("-") or name in PRESETS or name in KINDS
