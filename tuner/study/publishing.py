"""The files in which a study hands over its policy."""

import json
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from solver.policies.policy_file import FILE_NAME, document
from tuner.families.instance import Instance
from tuner.results.figures import KEPT, LIKELY
from tuner.results.outcome import Outcome
from tuner.store.study import CANDIDATE, HELD_OUT, Study
from tuner.study.context import Context
from tuner.study.setup import Setup
from tuner.support.files import list_text, write_text
from tuner.support.progress import Progress
from tuner.targets.portfolios import members_of

# The keys of the outcome that a policy file has elsewhere, or that say nothing of the policy.
NOT_EVIDENCE = (
    *(
        "command",
        "policy",
        "flags",
        "members",
        "policy_file",
        "to_settle",
        "confirm_command",
        "baseline",
        "solver",
    ),
    *("runs", "seconds", "solver_seconds"),
)


def publish(study: Study, setup: Setup, outcome: Outcome, progress: Progress) -> None:
    if kept := study.write_policy(_document(setup, outcome.policy, _evidence(outcome))):
        progress.note(f"The earlier policy file is kept as {kept}.")


def publish_candidate(study: Study, setup: Setup, outcome: Outcome, held_out: Sequence[Instance]) -> None:
    """The files that `Outcome.confirm_command` names."""
    assert outcome.candidate
    content = _document(setup, outcome.candidate.policy, _evidence(outcome))
    write_text(study.folder / CANDIDATE, json.dumps(content, indent=2) + "\n")
    paths = {instance.unit: instance.path for instance in held_out}  # twins must count once
    write_text(study.folder / HELD_OUT, list_text(paths.values()))


def publish_best_so_far(context: Context) -> None:
    """For a study that was interrupted. An untested policy never takes the place of a verdict."""
    setup, study, runs = context.setup, context.study, context.runner.table.runs
    if not runs or any(record["type"] == "finished" for record in study.all_records):
        return
    best, used = context.best.find(), {run.whole_digest for run in runs if run.phase != "test"}
    evidence = {
        "verdict": KEPT if best is None else LIKELY,
        "interrupted": True,
        "train": [each.name for each in setup.instances if each.digest in used],
    }
    study.write_policy(_document(setup, setup.baseline if best is None else best, evidence))
    what = (
        "The baseline is the best policy so far, and"
        if best is None
        else "The best policy so far, not yet tested,"
    )
    context.progress.note(f"{what} is in {study.folder / FILE_NAME}.")


def flags_of(setup: Setup, policy: str) -> list[str] | None:
    return None if setup.target.is_builtin else shlex.split(members_of(policy)[0])


def _evidence(outcome: Outcome) -> dict[str, Any]:
    return {key: value for key, value in asdict(outcome).items() if key not in NOT_EVIDENCE}


def _document(setup: Setup, policy: str, evidence: Mapping[str, Any]) -> dict[str, Any]:
    return document(
        policy,
        solver=setup.target.name,
        flags=flags_of(setup, policy),
        solver_revision=setup.target.revision,
        solver_version=setup.target.version,
        family=setup.family.name,
        baseline=setup.baseline,
        seed=setup.seed,
        evidence=dict(evidence),
    )
