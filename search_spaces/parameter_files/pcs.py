"""PCS files, in the older syntax of ParamILS and SMAC and in the newer one of SMAC 2.10.

    older                              newer
    mode {luby, none} [luby]           mode categorical {luby, none} [luby]
    unit [1, 4096] [100]il             unit integer [1, 4096] [100] log
    unit | mode in {luby}              unit | mode == luby && depth > 2 || fast != no
    {mode=none, fast=yes}              {mode == none && unit > 2 * depth}

ConfigSpace's readers do not serve here: they are deprecated, and pass over lines that they do not understand.
"""

import re
import shlex
from pathlib import Path

from search_spaces.expressions import as_number, quoted
from search_spaces.parameter_files.declarations import Declarations

_NAME = r"[^\s{}\[\]|,=<>!&()`]+"
_CHOICES = re.compile(rf"({_NAME})(?:\s+(categorical|ordinal|c|o))?\s*\{{(.*)\}}\s*\[(.*)\]")
_RANGE = re.compile(rf"({_NAME})(?:\s+(integer|real|i|r))?\s*\[([^,]*),([^,]*)\]\s*\[(.*)\]\s*(.*)")
_CONDITION = re.compile(rf"({_NAME})\s*\|(?!\|)(.*)")
_MEMBERSHIP = re.compile(rf"({_NAME})\s+in\s*\{{(.*)\}}")
_COMPARISON = re.compile(rf"({_NAME})\s*([=!<>]=|[=<>])\s*({_NAME})")
_HEADING = re.compile(r"(Conditionals|Forbidden):", re.IGNORECASE)


def read_pcs(text: str, path: Path, flag_format: str) -> Declarations:
    found = Declarations(path)
    rules = {}
    for whole_line in found.lines(text):
        line = whole_line.partition("#")[0].strip()
        if line.startswith("{") or _CONDITION.fullmatch(line):
            rules[found.line] = line
        elif line and not _HEADING.fullmatch(line):
            _declare(found, line, flag_format)
    for found.line, line in rules.items():
        if condition := _CONDITION.fullmatch(line):
            found.require(condition[1], _expression(found, condition[2]))
        elif line.endswith("}"):
            found.forbid(_expression(found, re.sub(r",(?![^{(]*[})])", "&&", line[1:-1])))
        else:
            raise found.error('a forbidden combination must end with "}".')
    return found


def _declare(found: Declarations, line: str, flag_format: str) -> None:
    if not (match := _CHOICES.fullmatch(line) or _RANGE.fullmatch(line)):
        raise found.error(
            f"cannot read {line[:80]!r}. Expected a parameter, as in `mode {{a, b}} [a]` or "
            "`unit integer [1, 512] [100] log`, a condition, or a forbidden combination."
        )
    name, kind = match[1], (match[2] or "")[:1]
    flag = shlex.join(word.format(name=name, value="{}") for word in shlex.split(flag_format))
    if match.re is _CHOICES:
        choices = [choice.strip() for choice in match[3].split(",")]
        if "" in choices:
            raise found.error(f"{name}: one of its choices is empty.")
        default = _choice(found, name, choices, match[4])
        found.declare(name, choices=choices, default=default, ordered=kind == "o", flag=flag)
        return
    marks = match[6].replace(" ", "")
    if marks not in (("", "log") if kind else ("", "i", "l", "il", "li")):
        raise found.error(f'{name}: "{match[6]}" after the default is not supported.')
    whole = kind == "i" or "i" in marks
    low, high, number = (found.number(name, match[group], whole) for group in (3, 4, 5))
    if not found.declare(name, low=low, high=high, default=number, log="l" in marks, flag=flag).holds(number):
        raise found.error(f"{name}: the default {number} lies outside the range.")


def _choice(found: Declarations, name: str, choices: list[str], text: str) -> str:
    """The choice with this spelling, or else with this numeric value."""
    text, number = text.strip(), as_number(text)
    alike = [each for each in choices if number is not None and as_number(each) == number]
    if text not in choices and not alike:
        raise found.error(f'{name} is never "{text}". Its choices are: {", ".join(choices)}.')
    return text if text in choices else alike[0]


def _expression(found: Declarations, text: str) -> str:
    """The same in the syntax of `expressions`. In both, && binds more tightly than ||."""
    parts = []
    for part in map(str.strip, re.split(r"(&&|\|\|)", text)):
        core = part.strip("() \t")
        test = core if part in ("&&", "||") else _test(found, core)
        parts.append(part.replace(core, test) if test else _arithmetic(found, part))
    return " ".join(parts)


def _test(found: Declarations, text: str) -> str | None:
    """A test of one parameter against constants; None for anything else."""
    if match := _MEMBERSHIP.fullmatch(text):
        name, sign, values = match[1], "==", match[2].split(",")
    elif (match := _COMPARISON.fullmatch(text)) and match[1] in found.parameters:
        name, sign, values = match[1], "==" if match[2] == "=" else match[2], [match[3]]
        choices = found.parameters[name].options
        if match[3] not in choices and (
            match[3] in found.parameters or (not choices and as_number(match[3]) is None)
        ):
            return None
    else:
        return None
    dimension = found.parameter(name)
    options = [str(option) for option in dimension.options]
    if not options or (sign[0] in "<>" and not dimension.ordered):
        wanted = [quoted(found.number(name, value, False)) for value in values]
    else:
        wanted = [quoted(_choice(found, name, options, value)) for value in values]
    if dimension.ordered and sign[0] in "<>":  # by the order of the choices, not by their values
        options = [quoted(option) for option in options]
        place = options.index(wanted[0]) + (sign in (">", "<="))
        wanted = options[place:] if sign[0] == ">" else options[:place]
        return f"`{name}` %in% c({', '.join(wanted)})" if wanted else "FALSE"
    return f"`{name}` {sign} {wanted[0]}" if len(wanted) == 1 else f"`{name}` %in% c({', '.join(wanted)})"


def _arithmetic(found: Declarations, text: str) -> str:
    """Puts the parameters' names in backquotes, since they may hold signs such as "-"."""
    names = "|".join(map(re.escape, sorted(found.parameters, key=len, reverse=True))) or "(?!)"
    text = re.sub(r"(?<![=!<>])=(?!=)", "==", text).replace("%", "%%")
    return re.sub(rf"(?<![\w.])(?:{names})(?![\w.])", lambda name: f"`{name[0]}`", text)
