"""Printing what `tune solve` found: in the competitions' format, or as JSON."""

import json
import sys
from collections.abc import Iterable, Sequence
from dataclasses import fields
from itertools import chain, islice
from typing import Any

from solver.result import Answer, Result, TraceResult

COUNTS = ("ticks", "conflicts", "decisions", "propagations", "restarts")
EXIT_CODES = {"SAT": 10, "UNSAT": 20, "UNKNOWN": 0}
_WORDS = {"SAT": "SATISFIABLE", "UNSAT": "UNSATISFIABLE", "UNKNOWN": "UNKNOWN"}
LITERALS_PER_LINE, LINES_PER_WRITE = 12, 1000


def print_result(result: Result) -> None:
    for conflicts, policy in result.policies:
        print(f"c policy {policy}" + (f" from conflict {conflicts}" if conflicts else ""))
    for note in result.notes:
        print(f"c {note}")
    print(
        f"c {result.seconds:.3f} s, of which {result.preprocess_seconds:.3f} s preprocessing; "
        f"{result.parse_seconds:.3f} s parsing"
    )
    print("c " + ", ".join(f"{getattr(result, name)} {name}" for name in COUNTS))
    only = [Answer(result.status, result.model, None)]
    for status, model, core in result.queries if isinstance(result, TraceResult) else only:
        print(f"s {_WORDS[status]}")
        for letter, literals in (("v", model), ("f", core)):
            if literals is not None:
                _print_literals(letter, literals)
    if status != result.status:
        print("c an earlier cube has a model, so the formula is satisfiable")


def _print_literals(letter: str, literals: Iterable[int]) -> None:
    numbers = chain(literals, [0])
    while block := tuple(islice(numbers, LITERALS_PER_LINE * LINES_PER_WRITE)):
        lines, rest = divmod(len(block), LITERALS_PER_LINE)
        whole, last = (f"{letter}{' %d' * count}\n" for count in (LITERALS_PER_LINE, rest))
        sys.stdout.write((whole * lines + (last if rest else "")) % block)


def json_fields(result: Result) -> dict[str, Any]:
    values = {field.name: getattr(result, field.name) for field in fields(result) if field.name != "trace"}
    return values | (
        {"queries": [each._asdict() for each in result.queries]} if isinstance(result, TraceResult) else {}
    )


def print_as_json(result: Result) -> None:
    write_json(json_fields(result))
    print()


def write_json(value: object) -> None:
    """Models are written piece by piece, since they may be far larger than the formula."""
    write = sys.stdout.write
    if isinstance(value, dict):
        for number, (key, each) in enumerate(value.items()):
            write(f"{', ' if number else '{'}{json.dumps(key)}: ")
            write_json(each)
        write("}")
    elif (
        isinstance(value, Sequence) and len(value) and type(value[0]) is int and not isinstance(value, tuple)
    ):
        literals, before = iter(value), "["
        while piece := ", ".join(map(str, islice(literals, 4096))):
            write(before + piece)
            before = ", "
        write("]")
    elif isinstance(value, list) and value:
        for number, each in enumerate(value):
            write(", " if number else "[")
            write_json(each)
        write("]")
    else:
        write(json.dumps(value, default=list))
