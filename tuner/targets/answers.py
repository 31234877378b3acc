"""From the way a program ended to a measurement."""

import math
import re
import signal
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from search_spaces.description import Answer
from solver.cubes import with_units
from solver.errors import InputError
from solver.formula import Formula
from solver.numbering import Numbering
from tuner.targets import supervisor
from tuner.targets.memory import past_limit
from tuner.targets.processes import ABANDONED, Ending, Limits
from tuner.targets.target import (
    ANSWERS,
    CAPPED,
    CRASH,
    FAILED,
    HANG,
    MEMORY,
    NO_ANSWER,
    SOLVED,
    SUCCESS,
    UNSTARTED,
    WRONG_MODEL,
    Measurement,
)
from tuner.targets.wrappers import ABORT, wrapper_reports

Outcome = tuple[str, str]  # a status, a kind of failure or BOTH; and its cause in words
BOTH = "SAT and UNSAT"
TIMEOUT_EXIT = 124  # of `timeout SECONDS solver`
SHELL_CANNOT_START = (126, 127)  # a shell's exit codes for a program that is not executable, or not found
_GAVE_UP = re.compile(rb"^(?:[cs] )?(?:UNKNOWN|INDETERMINATE)\s*$", re.MULTILINE)
_OUT_OF_MEMORY = re.compile(
    rb"out.?of.?memory|bad_alloc|MemoryError|(cannot|can't|could not|failed to|unable to) allocate"
    rb"|memory (exhausted|allocation of \d+ bytes failed)|\bmemout\b",
    re.IGNORECASE,
)


def measure(
    ending: Ending, answer: Answer, formula: Formula, limits: Limits, cube: Sequence[int] = ()
) -> Measurement:
    """The run was on the formula with the cube's literals as unit clauses. Raises if a wrapper says ABORT."""
    seconds = ending.seconds
    outcome, detail = _stopped(ending, limits) or _reported(ending, answer)
    if outcome == CAPPED:  # one that gave up early would not have ended under this cap either
        cost = max(seconds, limits.cap) if math.isfinite(limits.cap) else seconds
        return Measurement(CAPPED, cost, seconds, detail=detail)
    model = b" ".join(_find(answer.model, ending.output)).split() if ending.whole else []
    if outcome == BOTH:  # a solver that lists all models ends with UNSAT
        outcome, detail = ("SAT", "") if model else (NO_ANSWER, "its output reads as both SAT and UNSAT")
    verified = outcome == "SAT" and bool(model)
    if verified and (detail := _models_problem(model, with_units(formula, cube) if cube else formula)):
        outcome = WRONG_MODEL
    if outcome not in SOLVED:
        return Measurement(FAILED, seconds, seconds, failure=outcome, detail=detail)
    counts = [
        count for count in _find(answer.conflicts, ending.output) if count.isdigit() and len(count) < 19
    ]
    return Measurement(outcome, seconds, seconds, int(counts[-1]) if counts else None, verified=verified)


def _find(pattern: str, output: bytes) -> list[bytes]:
    return re.findall(pattern.encode(), output, re.MULTILINE) if pattern else []


def _stopped(ending: Ending, limits: Limits) -> Outcome | None:
    """For a run that did not end by itself, whatever it printed as it was stopped."""
    if ending.cause == supervisor.CAPPED:
        return CAPPED, ""
    if ending.cause == ABANDONED:
        return CRASH, "the process that watched it was killed"
    if ending.cause == supervisor.TOO_LARGE:
        return MEMORY, past_limit(limits.memory)
    if ending.cause == supervisor.STALLED:
        return HANG, f"it hung, using next to no CPU time for {limits.hang_seconds:.3g} s"
    if ending.cause == supervisor.UNSTARTED:
        return UNSTARTED, f"it could not be started{_last_words(ending)}"
    return None


def _reported(ending: Ending, answer: Answer) -> Outcome:
    """A wrapper has the last word, since it may have checked what its solver printed."""
    reports = wrapper_reports(ending.output)
    if reports and (last := reports[-1]).meaning not in (*SOLVED, NO_ANSWER):
        detail = f"its wrapper reported {_printable(last.text)}"
        if last.meaning == ABORT:
            raise InputError(
                f"the solver cannot go on: {detail}. Remove the cause and run the same command again."
            )
        return last.meaning, detail
    meanings = {report.meaning for report in reports}
    claims = (_claims(ending, answer) | meanings).intersection(ANSWERS) or meanings & {SUCCESS}
    if claims and ending.code >= 0:
        return BOTH if len(claims) > 1 else claims.pop(), ""
    return _unanswered(ending)


def _claims(ending: Ending, answer: Answer) -> set[str]:
    def holds(codes: list[int], pattern: str) -> bool:
        signs = [ending.code in codes] if codes else []
        if pattern:
            signs.append(bool(_find(pattern, ending.output)))
        return any(signs) if answer.either else all(signs)

    rules = ("SAT", answer.sat_exit, answer.sat_output), ("UNSAT", answer.unsat_exit, answer.unsat_output)
    return {status for status, codes, pattern in rules if holds(codes, pattern)}


def _unanswered(ending: Ending) -> Outcome:
    if _OUT_OF_MEMORY.search(ending.errors + ending.output[-1000:]):
        return MEMORY, f"it ran out of memory{_last_words(ending)}"
    if ending.code < 0:
        name = signal.strsignal(-ending.code)
        return CRASH, f"it was ended by signal {-ending.code} ({name}){_last_words(ending)}"
    if ending.code == TIMEOUT_EXIT or (ending.code == 0 and _GAVE_UP.search(ending.output)):
        return CAPPED, "it gave up at a limit of its own"
    # A wrapper's shell reports a signal as 128 plus its number.
    kind = UNSTARTED if ending.code in SHELL_CANNOT_START else CRASH if ending.code > 128 else NO_ANSWER
    return kind, f"it exited with code {ending.code} and no answer{_last_words(ending)}"


def _last_words(ending: Ending) -> str:
    lines = (ending.errors.strip() or ending.output[-1000:].strip()).decode(errors="replace").splitlines()
    return f": {_printable(lines[-1])}" if lines else ""


def _printable(line: str) -> str:
    return "".join(filter(str.isprintable, line))[:200]


def _models_problem(words: list[bytes], formula: Formula) -> str:
    """What is wrong, if anything. The words are one model, or several that each end with 0."""
    try:
        literals = np.array(list(map(int, words)), np.int64)
    except (ValueError, OverflowError):
        return "its model is not a list of literals"
    models = [part for part in np.split(literals, np.flatnonzero(literals == 0)) if part.any()]
    problem = _model_problem(literals, formula)
    if problem and len(models) > 1:
        return next(filter(None, (_model_problem(model, formula) for model in models)), "")
    return problem


def _model_problem(model: NDArray[np.integer], formula: Formula) -> str:
    """Variables may be left out of a model."""
    model = model[(model != 0) & (model >= -formula.variables) & (model <= formula.variables)]
    if formula.variables > len(formula.literals):  # so that memory follows the formula's size
        formula, numbers = formula.renumbered()
        model = model[np.isin(np.abs(model), numbers)]
        model = Numbering(numbers).to_kernel(model)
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
