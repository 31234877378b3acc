"""Reading a TOML file into a schema, with errors that name the file and the place."""

import hashlib
import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from search_spaces.expressions import as_number
from search_spaces.formats import looks_like_irace, looks_like_pcs, looks_like_toml, refuse_scenario
from solver.errors import InputError, check_version, suggestion
from solver.io.textfile import read_text

VERSION = 1
_TYPES = {  # by pydantic's name for the error
    "bool_type": "true or false",
    "int_type": "a whole number",
    "float_type": "a number",
    "string_type": "text in quotes",
    "list_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
}
_UNION_MEMBER = re.compile(r"int|float|str|bool|(list|dict)\[.*\]")  # pydantic puts these in an error's place


class Table(BaseModel):
    """A TOML table with known keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


Schema = TypeVar("Schema", bound=Table)


def locate(name: str | Path, folder: Path, noun: str) -> Path:
    """The file that ships in the folder under this name, or else the user's own."""
    shipped = {path.stem: path for path in sorted(folder.glob("*.toml"))}
    if isinstance(name, str) and name in shipped:
        return shipped[name]
    if not Path(name).exists():
        raise InputError(f'{noun} "{name}": no such name or file. {suggestion(str(name), shipped)}')
    return Path(name)


def digest_of(path: Path) -> str | None:
    """A hash of a user's file. None for one that ships with the package."""
    if Path(__file__).parent.absolute() in path.absolute().parents:
        return None
    return hashlib.sha256(read_text(path).encode()).hexdigest()[:20]


def read_toml(path: Path, schema: type[Schema]) -> Schema:
    text = read_text(path)
    refuse_scenario(text, path)
    try:
        content = tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: not valid TOML: its lists or tables are nested too deeply.") from None
    except ValueError as error:
        if not looks_like_toml(text) and (looks_like_pcs(text) or looks_like_irace(text)):
            raise InputError(
                f"{path}: this is a parameter file of SMAC or irace, and no TOML. Give it to --space, "
                "under a name that does not end in .toml, and its program to --solver."
            ) from None
        raise InputError(f"{path}: not valid TOML: {str(error).partition(';')[0]}.") from None
    check_version(path, content.pop("version", None), VERSION, f'start the file with "version = {VERSION}"')
    return validate(content, schema, str(path))


def validate(content: object, schema: type[Schema], place: str) -> Schema:
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        raise InputError(f"{place}, {_describe(error.errors(), schema)}") from None


def _describe(problems: list[Any], schema: type[Table]) -> str:
    """The first fault. A value that fits no member of a union has a problem for each of them."""
    first = min(problems, key=lambda problem: problem["type"] != "extra_forbidden")
    start = _place_of(first)
    within = [each for each in problems if _place_of(each)[: len(start)] == start]
    problem = max(within, key=lambda each: (len(_place_of(each)), each["type"] not in _TYPES))
    place = ".".join(_place_of(problem)) or "top level"
    if problem["type"] == "extra_forbidden":
        layout = schema.model_json_schema()
        known = {key for table in (layout, *layout.get("$defs", {}).values()) for key in table["properties"]}
        return f"{place}: unknown key. {suggestion(str(problem['loc'][-1]), sorted(known))}"
    if problem["type"] in _TYPES:
        types = {each["type"] for each in within if _place_of(each) == _place_of(problem)}
        return f"{place}: {_wrong_type(types, problem['input'])}"
    message = str(problem["msg"]).removeprefix("Value error, ")
    return f"{place}: {message[:1].lower()}{message[1:]}."


def _place_of(problem: Any) -> list[str]:
    return [part for part in map(str, problem["loc"]) if not _UNION_MEMBER.fullmatch(part)]


def _wrong_type(types: set[str], value: object) -> str:
    if "float_type" in types:
        types = types - {"int_type"}
    expected = " or ".join(words for name, words in _TYPES.items() if name in types)
    if not isinstance(value, str):
        nouns: dict[type, str] = {list: "a list", dict: "a table"}
        found = nouns.get(type(value)) or str(value).lower()[:40]
        return f"expected {expected}, found {found}."
    advice = ""
    if "number" in expected and as_number(value.replace(",", ".")) is not None:
        advice = " Write it without quotes" + (
            ", and with a point for any decimals." if "," in value else "."
        )
    return f"expected {expected}, found the text {value[:40]!r}.{advice}"
