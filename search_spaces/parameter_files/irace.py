"""irace's parameter files. A line gives a name, a switch, a type, a domain, and perhaps a condition:

    ants "--ants " i,log (5, 100) | algorithm %in% c("as", "mmas")

A `[forbidden]` section holds an expression a line, and a `[global]` one may set `digits`. These files give no
defaults, so a parameter's first choice, or the middle of its range, stands in for one.
"""

import math
import re
from pathlib import Path

from search_spaces.expressions import as_number
from search_spaces.parameter_files.declarations import Declarations

DIGITS = 4  # irace's default for the decimal places of a real number
_QUOTED = r""""[^"]*"|'[^']*'"""
_CODE = re.compile(rf"(?:{_QUOTED}|[^#])*")  # a line up to its comment
_PARAMETER = re.compile(
    rf"""([\w.]+)\s+({_QUOTED})\s+([a-z]+(?:\s*,\s*log)?)\s*\(((?:{_QUOTED}|[^)"'])*)\)\s*(?:\|(.*))?"""
)
_VALUE = re.compile(rf"""\s*({_QUOTED}|[^,"']*?)\s*(?:,|$)""")


def read_irace(text: str, path: Path) -> Declarations:
    found, digits, section = Declarations(path), DIGITS, "parameters"
    lines: dict[str, dict[int, str]] = {"parameters": {}, "[forbidden]": {}, "[global]": {}}
    for whole_line in found.lines(text):
        line = _CODE.findall(whole_line)[0].strip()
        if line.startswith("[") and line not in lines:
            raise found.error(f"the section {line[:40]} is not supported; only [forbidden] and [global] are.")
        if line.startswith("["):
            section = line
        elif line:
            lines[section][found.line] = line
    for found.line, line in lines["[global]"].items():
        if not (setting := re.fullmatch(r"digits\s*(?:=|<-)\s*([1-9]|1[0-5])", line)):
            raise found.error(
                f'cannot read {line[:80]!r}. Only "digits = N", from 1 to 15, is supported here.'
            )
        digits = int(setting[1])
    conditions = {}
    for found.line, line in lines["parameters"].items():
        if not (match := _PARAMETER.fullmatch(line)):
            raise found.error(
                f'cannot read {line[:80]!r}. Expected a parameter, as in: ants "--ants " i (5, 100)'
            )
        _declare(found, match[1], match[2][1:-1], match[3].replace(" ", ""), match[4], digits)
        if match[5] is not None:
            conditions[found.line] = match[1], match[5].strip()
    for found.line, (name, condition) in conditions.items():
        found.require(name, condition)
    for found.line, line in lines["[forbidden]"].items():
        found.forbid(line)
    return found


def _declare(found: Declarations, name: str, switch: str, kind: str, domain: str, digits: int) -> None:
    """As in irace, the value follows the switch directly, and the shell's rules split them into words."""
    values = _values(found, name, domain)
    if kind in ("c", "o"):
        plain = all(re.fullmatch(r"""[^\s"'\\]+""", value) for value in values)
        flags = {"flag": switch + "{}"} if plain else {"flags": {value: switch + value for value in values}}
        default = values[(len(values) - 1) // 2 if kind == "o" else 0]
        found.declare(name, choices=values, default=default, ordered=kind == "o", **flags)
        return
    if kind not in ("i", "r", "i,log", "r,log"):
        raise found.error(f'{name}: there is no type "{kind}". Choose from: c, o, i, r, i,log and r,log.')
    if len(values) != 2:
        raise found.error(f"{name}: a range needs two bounds.")
    if dependent := [value for value in values if as_number(value) is None]:
        raise found.error(
            f'{name}: the bound "{dependent[0]}" is not a number. Bounds that depend on other parameters are '
            "not supported; give the widest range, and exclude the rest under [forbidden]."
        )
    whole, log = kind[0] == "i", kind.endswith("log")
    low, high = (found.number(name, value, whole) for value in values)
    if any(round(end, digits) != end for end in (low, high)):
        raise found.error(f"{name}: its bounds need more than {digits} decimals. Set digits under [global].")
    dimension = found.declare(
        name, low=low, high=high, log=log, digits=None if whole else digits, flag=switch + "{}"
    )
    middle = dimension.tidy(math.sqrt(low) * math.sqrt(high) if log else low / 2 + high / 2)
    found.parameters[name] = dimension.model_copy(update={"default": middle})


def _values(found: Declarations, name: str, domain: str) -> list[str]:
    values, place = [], 0
    while place < len(domain):
        if not (match := _VALUE.match(domain, place)) or not match[1]:
            raise found.error(f"{name}: cannot read the values ({domain[:80]}).")
        values.append(match[1][1:-1] if match[1][0] in "\"'" else match[1])
        place = match.end()
    if not values:
        raise found.error(f"{name}: it has no values.")
    return values
