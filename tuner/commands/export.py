"""`tune export`: a policy as a policy file or as another solver's flags, and a measurement of those flags."""

import json
import math
import os
import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from solver.errors import InputError
from solver.policies.policy import Policy
from solver.policies.policy_file import document, read_document
from solver.policies.presets import PRESETS
from tuner.support.progress import Progress


def policy_content(source: str) -> dict[str, Any]:
    """The contents of a policy file for a study, a file, a preset or an inline spec."""
    if source in PRESETS or not os.path.exists(source):
        return document(str(Policy.parse(source)), solver="builtin")
    content = read_document(Path(source))
    if content.get("flags") is None:
        Policy.parse(Path(source))  # checks the spec
    return content


def kept_baseline_note(source: str, content: dict[str, Any]) -> str | None:
    """What to say where a study's policy is only its baseline."""
    evidence = content.get("evidence")
    if (
        not isinstance(evidence, dict)
        or evidence.get("verdict") != "kept-baseline"
        or content["policy"] != content.get("baseline")
    ):
        return None
    candidate = (Path(source) if os.path.isdir(source) else Path(source).parent) / "candidate.json"
    where = f" Its unconfirmed candidate is in {candidate}." if candidate.exists() else ""
    return f"this study kept the baseline, so these settings are not tuned.{where}"


@dataclass(frozen=True)
class ExportedFlags:
    flags: list[str]
    lost: list[str]  # a sentence for each thing that the flags cannot express
    version: str  # of the solver that they are meant for; empty if it is not known


def flags_for(source: str, content: dict[str, Any], solver: str, program: str | None) -> ExportedFlags:
    """The solver's nearest flags. Those tuned on another version are fitted to the installed one."""
    from search_spaces.dialects.draft import Translation
    from search_spaces.translation import SOLVERS, fit_flags, installed_version, translate
    from tuner.targets.portfolios import members_of

    if content.get("flags") is not None and content.get("solver") != solver:
        raise InputError(
            f"{source}: holds flags for {content.get('solver')}, which cannot be translated for {solver}."
        )
    if content.get("flags") is not None and len(members_of(content["policy"])) > 1:
        raise InputError(
            f"{source}: holds a portfolio, whose members run side by side. Export it --to script."
        )
    installed = installed_version(solver, program) if solver in SOLVERS else ""
    if content.get("flags") is None:
        translation = translate(Policy.parse(content["policy"]), solver, program)
        return ExportedFlags(translation.flags, translation.lost, installed)
    tuned_on = str(content.get("solver_version") or "")
    if installed in ("", tuned_on):
        return ExportedFlags(list(content["flags"]), [], tuned_on)
    fitted = fit_flags(Translation(list(content["flags"]), []), solver, program)
    origin = f"{solver} {tuned_on}" if tuned_on else "another version"
    warning = (
        f"These flags were tuned on {origin}, and "
        f"{installed} is installed. The gain may not carry over; check it with --verify FAMILY."
    )
    differs = (tuned_on and content["flags"]) or fitted.flags != content["flags"]
    return ExportedFlags(fitted.flags, [warning, *fitted.lost] if differs else fitted.lost, installed)


def verify_flags(
    family: str, solver: str, program: str | None, flags: Sequence[str], progress: Progress, **options: Any
) -> dict[str, Any]:
    """Measure flags against the solver's defaults. `options` are those of `compare`."""
    from tuner.evaluation.comparison import compare_on
    from tuner.targets.loading import load_target

    target = load_target(solver, program, True)
    policies = {text: target.policy(text) for text in ("default", shlex.join(flags))}
    table = compare_on(family, target, policies, progress, **options).table()
    row = json.loads(table.iloc[1].to_json())
    low, high = row["speedup_low"] or 0.0, row["speedup_high"] or math.inf
    verdict = "faster" if low > 1 else "slower" if high < 1 else "no-difference"
    return {
        "verdict": verdict,
        **{key: row[key] for key in ("speedup", "speedup_low", "speedup_high", "instances")},
    }
