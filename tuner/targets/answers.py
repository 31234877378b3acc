"""From the way a program ended to a measurement."""

import re
import signal

import numpy as np

from search_spaces.description import Answer
from solver.formula import Formula
from tuner.targets import supervisor
from tuner.targets.processes import ABANDONED, Ending, patience
from tuner.targets.target import CAPPED, FAILED, Measurement


def measure(ending: Ending, answer: Answer, formula: Formula, cap: float) -> Measurement:
    seconds = ending.seconds
    if ending.cause == supervisor.CAPPED:
        return Measurement(CAPPED, max(seconds, cap), seconds)
    claims = _claims(ending, answer)
    if problem := _problem(ending, claims, cap) or (
        claims == ["SAT"] and _model_problem(ending, answer, formula)
    ):
        return Measurement(FAILED, seconds, seconds, detail=problem)
    counts = [
        count for count in _find(answer.conflicts, ending.output) if count.isdigit() and len(count) < 19
    ]
    return Measurement(claims[0], seconds, seconds, int(counts[-1]) if counts else None)


def _find(pattern: str, output: bytes) -> list[bytes]:
    return re.findall(pattern.encode(), output, re.MULTILINE) if pattern else []


def _claims(ending: Ending, answer: Answer) -> list[str]:
    rules = ("SAT", answer.sat_exit, answer.sat_output), ("UNSAT", answer.unsat_exit, answer.unsat_output)
    return [
        status
        for status, codes, pattern in rules
        if (not codes or ending.code in codes) and (not pattern or _find(pattern, ending.output))
    ]


def _problem(ending: Ending, claims: list[str], cap: float) -> str:
    if ending.cause == ABANDONED:
        return "the process that watched it was killed"
    if ending.cause == supervisor.STALLED:
        return f"it hung, using next to no CPU time for {patience(cap):.3g} s"
    if ending.cause == supervisor.UNSTARTED:
        return f"it could not be started{_last_words(ending)}"
    if ending.code < 0:
        return (
            f"it was ended by signal {-ending.code} ({signal.strsignal(-ending.code)}){_last_words(ending)}"
        )
    if not claims:
        return f"it exited with code {ending.code} and no answer{_last_words(ending)}"
    return "its output reads as both SAT and UNSAT" if len(claims) > 1 else ""


def _last_words(ending: Ending) -> str:
    lines = (ending.errors.strip() or ending.output[-1000:].strip()).decode(errors="replace").splitlines()
    return ": " + "".join(filter(str.isprintable, lines[-1]))[:200] if lines else ""


def _model_problem(ending: Ending, answer: Answer, formula: Formula) -> str:
    """What is wrong with the model, if the program printed one. Variables may be left out of it."""
    words = b" ".join(_find(answer.model, ending.output)).split()
    if not words or not ending.whole:
        return ""
    try:
        model = np.array(list(map(int, words)), np.int64)
    except (ValueError, OverflowError):
        return "its model is not a list of literals"
    model = model[(model != 0) & (model >= -formula.variables) & (model <= formula.variables)]
    true = np.zeros(2 * formula.variables + 1, bool)  # negative literals index from the end
    true[model] = True
    if true[-model].any():
        return "its model makes a variable both true and false"
    if not formula.clauses:
        return ""
    starts = np.concatenate(([0], np.flatnonzero(formula.literals == 0)[:-1] + 1))
    for clause in np.flatnonzero(~np.logical_or.reduceat(true[formula.literals], starts)):
        rest = formula.literals[starts[clause] :]
        literals = rest[: np.argmax(rest == 0)]
        if not np.isin(-literals, literals).any():  # a tautology needs no value
            return f"it answered SAT, but its model does not satisfy clause {clause + 1}"
    return ""
