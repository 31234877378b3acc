"""The result lines of wrappers for ParamILS, SMAC and AClib. Only the status is read: we measure the time.

Result for ParamILS: TIMEOUT, 5.0, -1, -1, 7
Result of this algorithm run: {"status": "SUCCESS", "runtime": 0.2}
Result for SMAC3v2: status=CRASHED;runtime=0.2
"""

import re
from typing import NamedTuple

from tuner.targets.target import CAPPED, CRASH, MEMORY, NO_ANSWER, SUCCESS, WRONG_ANSWER

ABORT = "ABORT"  # no later run can go well either
_MEANINGS = {
    **dict.fromkeys(("SAT", "SATISFIABLE"), "SAT"),
    **dict.fromkeys(("UNSAT", "UNSATISFIABLE"), "UNSAT"),
    **dict.fromkeys(("SUCCESS", "OK"), SUCCESS),
    **dict.fromkeys(("TIMEOUT", "KILLED", "CAPPED"), CAPPED),
    "CRASHED": CRASH,
    "MEMOUT": MEMORY,
    "WRONG": WRONG_ANSWER,  # also spelled WRONG ANSWER
    "ABORT": ABORT,
}
_RESULT_LINE = re.compile(
    rb"^[ \t]*(?:final +)?result +(?:for|of) +"
    rb"(?:ParamILS|SMAC\w*|HAL|this +wrapper|(?:this +)?algorithm +run):(.*)",
    re.IGNORECASE | re.MULTILINE,
)
_STATUS = re.compile(r"""^(\w+)\b(?! *=)|\bstatus["']? *[:=] *["']?(\w+)""")  # the first word, or by its key


class Report(NamedTuple):
    meaning: str  # a run's status, a kind of failure, or ABORT
    text: str  # what the line says after its colon


def wrapper_reports(output: bytes) -> list[Report]:
    """One for each result line. Some wrappers print theirs in several forms."""
    return [_report(line.decode(errors="replace").strip()) for line in _RESULT_LINE.findall(output)]


def _report(text: str) -> Report:
    found = _STATUS.search(text)
    status = (found[1] or found[2]).upper() if found else ""
    return Report(_MEANINGS.get(status, NO_ANSWER), text)
