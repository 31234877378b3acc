import random
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from search_spaces.description import SHIPPED, read_description
from search_spaces.flags import flag_space
from search_spaces.help_text import ProgramOptions
from search_spaces.space import Space
from solver.errors import InputError

SOLVERS = ("minisat", "glucose", "cadical", "kissat")
FIXTURE = Path(__file__).parents[1] / "fixtures" / "target-v1.toml"


def space_of(name: str | Path, listed: str | None = None, lenient: bool = False) -> Space:
    description, path = read_description(name)
    options = ProgramOptions(None if listed is None else frozenset(listed.split()))
    return flag_space(description, str(path), options, with_changes=description.with_changes, lenient=lenient)


@pytest.mark.parametrize("solver", SOLVERS)
def test_no_flags_are_the_point_of_the_defaults(solver: str) -> None:
    space = space_of(solver)
    point = space.locate("")
    assert point and space.render(point) == ""


@pytest.mark.parametrize("solver", SOLVERS)
def test_flags_lead_back_to_their_point(solver: str) -> None:
    space, source = space_of(solver), random.Random(1)
    drawn = [space.point(lambda _, dimension: dimension.draw(source)) for _ in range(200)]
    for point in (*drawn, *space.starts.values()):
        assert space.locate(space.render(point)) == point


@pytest.mark.parametrize("flags", ["-rfirst=0", "-rfirst=1.5", "-rfirst=x", "-rcheck", "-rfirst=2 -rfirst=3"])
def test_flags_outside_the_space_have_no_point(flags: str) -> None:
    assert space_of("minisat").locate(flags) is None


def test_glucose_stops_adapting_for_candidates_only() -> None:
    space = space_of("glucose")
    assert space.render({**(space.locate("") or {}), "k": 0.7}) == "-no-adapt -K=0.7"
    assert space.locate("-K=0.7") is None


@pytest.mark.parametrize("listed", ["--reluctant", "--reluctant --reluctantint"])
def test_the_flag_is_that_of_the_installed_version(listed: str) -> None:
    space = space_of("cadical", listed, lenient=True)
    assert list(space.dimensions) == ["unit"] and "margin" in space.notes[0]
    assert space.render({"unit": 16}) == f"{listed.split()[-1]}=16"
    assert "sat" not in space.starts


def test_a_flag_that_the_program_lacks_is_named() -> None:
    with pytest.raises(InputError, match=r"parameters\.factor: .* does not list -rinc"):
        space_of(FIXTURE, "-luby -rfirst")


def test_a_version_1_target_is_still_read() -> None:
    space = space_of(FIXTURE, "-luby -rfirst -rinc -elim")
    assert space.render(space.starts["old"]) == "-no-elim -no-luby -rinc=1.5"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{file}", "{path}", "command: there is no {path}"),
        ('"{flags}", ', "", "command: list the program"),
        ("-rinc={}", "-rinc", "parameters.factor: .* needs a {}"),
        ("'^SATISFIABLE'", "'('", "answer.sat_output: not a regular expression"),
        ("factor = 1.5", "factor = 9.0", "starts.old: give factor a value"),
        ("factor = 1.5", "facter = 1.5", 'Did you mean "factor"'),
        ("version = 1", "version = 2", "Upgrade"),
    ],
)
def test_a_mistake_is_reported_with_its_place(tmp_path: Path, old: str, new: str, message: str) -> None:
    path = tmp_path / "target.toml"
    path.write_text(FIXTURE.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        space_of(path)


VALUES = [
    "0",
    "-1",
    "1e400",
    "nan",
    "true",
    '""',
    '"\'"',
    '"("',
    '"{}"',
    "[]",
    '[""]',
    "[[]]",
    "{}",
    "{ a = 1 }",
]


@settings(max_examples=120, derandomize=True, deadline=None)
@given(
    st.sampled_from(SOLVERS),
    st.integers(0, 999),
    st.sampled_from(VALUES) | st.text(max_size=8),
    st.booleans(),
)
def test_a_damaged_file_works_or_gets_an_error_that_names_it(
    tmp_path_factory: pytest.TempPathFactory, solver: str, place: int, value: str, keep_key: bool
) -> None:
    lines = [line for line in (SHIPPED / f"{solver}.toml").read_text().splitlines() if line]
    place %= len(lines)
    lines[place] = f"{lines[place].partition('=')[0]}= {value}" if keep_key else ""
    path = tmp_path_factory.getbasetemp() / "damaged.toml"
    path.write_text("\n".join(lines))
    try:
        space = space_of(path)
    except InputError as error:
        assert str(path) in str(error)
    else:
        flags = space.render(space.point(lambda _, dimension: dimension.draw(random.Random(0))))
        assert (point := space.locate(flags)) is not None and space.render(point) == flags


@settings(max_examples=100, derandomize=True, deadline=None)
@given(
    st.text() | st.lists(st.sampled_from(["-no-luby", "-luby", "-rfirst=8", "-rinc=1.5", "x"])).map(" ".join)
)
def test_any_text_is_refused_or_outside_or_at_a_point_that_leads_back_to_itself(text: str) -> None:
    space, point = space_of("minisat"), None
    with suppress(InputError):
        point = space.locate(text)
    assert point is None or space.locate(space.render(point)) == point
