import json
import os
import pickle
import random
import re
import shlex
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from hashlib import sha256
from itertools import combinations
from pathlib import Path

import pytest
from helpers import random_ksat

from search_spaces.programs import find_program
from search_spaces.translation import translate
from solver.errors import InputError
from solver.formula import Formula
from solver.io.dimacs import write_dimacs
from solver.policies.parameters import KINDS
from solver.policies.policy import Policy
from solver.policies.presets import PRESETS
from tuner.support.comments import with_comments
from tuner.targets.external import External, load_external

RELEASED_ANSWER = ("sat_exit", "unsat_exit", "sat_output", "unsat_output", "model", "conflicts")
EXTREMES = (
    "luby:unit=1e12,decay=0.0000001,random=1,phase=false",
    "geometric:first=1.5,factor=1,decay=0.9999999,initial_phase=true,rephase=1",
    "glucose:window=1,k=0,block=100,trail_window=1,phase=target",
    "glucose:k=10,block=0",
    "luby:rephase=1e6",
    "luby:rephase=1e15",
    "alternate:fast=1,slow=1e15,margin=10,interval=1e15,unit=1,first=1e15",
)


def never() -> bool:
    return False


def pigeonhole(pigeons: int, holes: int) -> Formula:
    rows = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(pigeons)]
    apart = [[-a, -b] for one, other in combinations(rows, 2) for a, b in zip(one, other, strict=True)]
    return Formula.from_clauses(rows + apart)


def installed(name: str) -> External:
    if name == "cadical3":
        if not (program := os.environ.get("CADICAL3")):
            pytest.skip("set CADICAL3 to the program of CaDiCaL 3")
        return load_external("cadical", program)
    if not find_program(name):
        pytest.skip(f"{name} is not installed")
    return load_external(name, None)


@pytest.fixture(scope="module", params=["minisat", "glucose", "cadical", "cadical3", "kissat"])
def target(request: pytest.FixtureRequest) -> External:
    return installed(request.param)


@pytest.mark.parametrize("name", ["full", "restarts"])
def test_points_of_the_space_are_accepted_and_answer_rightly(target: External, name: str) -> None:
    space, source = target.space(name), random.Random(0)
    points = [space.point(lambda _, dimension: dimension.draw(source)) for _ in range(12)]
    points += [space.point(lambda _, each, end=end: (each.options or each.bounds)[end]) for end in (0, -1)]  # type: ignore[misc]
    for status, formula in (("SAT", pigeonhole(6, 6)), ("UNSAT", pigeonhole(6, 5))):
        copy = target.prepare(formula, never)
        for seed, point in enumerate((*points, *space.starts.values())):
            result = target.run(copy, space.render(point), seed, 5, never)
            assert (result.status, result.verified) == (status, status == "SAT"), (point, result)


def test_every_translation_is_accepted(target: External) -> None:
    presets = [name for name in PRESETS if not name.startswith("rs-")]
    copy = target.prepare(pigeonhole(5, 4), never)
    for spec in (*(kind for kind in KINDS if kind != "rule"), "list:intervals=3/9", *presets, *EXTREMES):
        flags = translate(Policy.parse(spec), target.name, target.program).flags
        result = target.run(copy, shlex.join(flags), 0, 5, never)
        assert result.status == "UNSAT", (spec, flags, result)


def test_a_value_is_called_impossible_only_if_the_help_says_so(target: External) -> None:
    if not target.options.bounds:
        pytest.skip("its help has another layout")
    lost = [
        each for spec in EXTREMES for each in translate(Policy.parse(spec), target.name, target.program).lost
    ]
    claims = [found for each in lost if (found := re.search(r"cannot take (\S+) for (\S+);", each))]
    checked = [(float(found[1]), target.options.bounds.get(found[2])) for found in claims]
    assert sum(bounds is not None for _, bounds in checked) >= 5
    for wanted, bounds in checked:
        assert not (bounds and wanted.is_integer() and bounds[0] <= wanted <= bounds[1]), (wanted, bounds)


@pytest.mark.parametrize("bump", [1, 0])
@pytest.mark.parametrize("mode", ["focused", "stable"])
def test_each_choice_of_bumping_and_target_phases_changes_the_search(
    target: External, mode: str, bump: int
) -> None:
    if target.name not in ("cadical", "kissat"):
        pytest.skip("it has no modes")
    space, copy = target.space("full"), target.prepare(Formula.from_clauses(random_ksat(1, 150, 4.6)), never)
    point = space.point(lambda name, each: {"mode": mode, "bump": bump}.get(name, each.usual))
    for name in (name for name in point if name.endswith(("bump", "bump_reasons", "decay", "target"))):
        flags = [space.render({**point, name: value}) for value in space.dimensions[name].options]
        assert len({target.run(copy, each, 0, 60, never).conflicts for each in flags}) == len(flags), name


def test_neither_comments_nor_the_environment_set_an_option(
    target: External, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    formula, path = pigeonhole(8, 7), tmp_path / "f.cnf"
    expected = target.run(target.prepare(formula, never), "", 0, 60, never).conflicts
    with path.open("wb") as file:
        write_dimacs(formula, file, ["--bump=0", "made with --no-restart", "-no-luby"])
    for name in ("BUMP", "RESTART", "LUBY"):
        monkeypatch.setenv(f"{target.name.upper()}_{name}", "0")
    copy = target.prepare(with_comments(formula, path), never)
    with ThreadPoolExecutor(1) as thread:  # a new thread starts a supervisor, in this environment
        assert thread.submit(target.run, copy, "", 0, 60, never).result().conflicts == expected
    assert ("CADICAL_BUMP, CADICAL_RESTART," in " ".join(target.space(None).notes)) == (
        target.name == "cadical"
    )


def test_a_run_that_ends_at_the_solvers_own_limit_is_unsolved(target: External) -> None:
    limit = {"cadical": "-c 10", "kissat": "--conflicts=10"}.get(target.name, "-cpu-lim=1")
    assert target.run(target.prepare(pigeonhole(16, 15), never), limit, 0, 60, never).status == "UNKNOWN"


def test_the_spaces_hold_the_programs_own_defaults_and_presets(target: External) -> None:
    if target.name not in ("cadical", "kissat"):
        pytest.skip("its help has another layout")
    text = subprocess.run([target.program, "--help"], capture_output=True, text=True).stdout
    listed = dict(re.findall(r"(?m)^  (--\w+)=.*\[(\S+)\]$", text))
    listed = {flag: {"true": 1, "false": 0, "2^10": 1024}.get(text, text) for flag, text in listed.items()}
    for name in ("full", "restarts"):
        space = target.space(name)
        assert {"margin", "unit", "first_turn"} <= space.dimensions.keys()
        assert target.version in space.notes[0] and target.version
        for each in space.dimensions.values():
            for flag, value in (word.split("=") for word in each.words(each.default)):
                assert value == "default" or float(value) == float(listed[flag])
    copy = target.prepare(pigeonhole(8, 7), never)
    for name in ("sat", "unsat"):
        ours, theirs = (target.run(copy, flags, 0, 10, never) for flags in (target.policy(name), f"--{name}"))
        assert ours.conflicts == theirs.conflicts


@pytest.mark.parametrize("solver", ["minisat", "glucose"])
def test_a_solver_whose_runs_are_unchanged_keeps_its_released_revision(solver: str) -> None:
    target = installed(solver)
    answer = {key: getattr(target.description.answer, key) for key in RELEASED_ANSWER}
    hashed = repr((target.description.command[1:], answer)).encode()
    assert target.revision == sha256(hashed + sha256(target.program.read_bytes()).digest()).hexdigest()[:16]


def test_a_seed_changes_the_run_and_repeats_it(target: External) -> None:
    copy = target.prepare(pigeonhole(8, 7), never)
    conflicts = [target.run(copy, "", seed, 10, never).conflicts for seed in (0, 1, 2, 0)]
    assert conflicts[0] == conflicts[3]
    assert len(set(conflicts)) == 3


@pytest.mark.parametrize(
    ("clauses", "status"), [([], "SAT"), ([[]], "UNSAT"), ([[1], [-1]], "UNSAT"), ([[1, -1], [3, 3]], "SAT")]
)
def test_trivial_formulas_are_answered(target: External, clauses: list[list[int]], status: str) -> None:
    assert target.run(target.prepare(Formula.from_clauses(clauses), never), "", 0, 5, never).status == status


def test_the_model_is_read_and_checked(target: External) -> None:
    copy = target.prepare(Formula.from_clauses([[1], [2]]), never)
    copy.formula = Formula.from_clauses([[1], [-2]])
    assert "clause 2" in target.run(copy, "", 0, 5, never).detail


def test_a_file_name_may_start_with_a_dash(target: External, tmp_path: Path) -> None:
    name = "-a {seed} $(b).cnf"
    (tmp_path / name).write_text("p cnf 1 2\n1 0\n-1 0\n")
    assert subprocess.run(target.command("", 0, name), cwd=tmp_path, capture_output=True).returncode == 20


def test_a_worker_finds_its_own_copy_of_the_program(target: External, tmp_path: Path) -> None:
    if target.program != find_program(target.name):
        pytest.skip("this build is not the one on PATH")
    moved = pickle.loads(pickle.dumps(replace(target, program=tmp_path / "absent")))
    moved.start()
    assert moved.command("", 0, "f") == target.command("", 0, "f")
    with pytest.raises(InputError, match="same build"):
        replace(target, revision="other").start()


def test_a_policy_is_flags_a_start_or_a_study(tmp_path: Path) -> None:
    target = installed("minisat")
    assert target.policy("default") == target.policy("-luby -rfirst=100") == ""
    assert target.policy("rapid") == target.policy("-var-decay=.75  -rfirst=1") == "-rfirst=1 -var-decay=0.75"
    assert target.policy("-no-pre") == "-no-pre"
    (tmp_path / "policy.json").write_text(
        json.dumps({"version": 1, "policy": "-rfirst=3", "solver": "minisat"})
    )
    assert target.policy(str(tmp_path)) == "-rfirst=3"
    for text, message in (("luby:unit=3", "tune export"), ("-rfrist=3", '"-rfirst"'), ("-a '", "quotation")):
        with pytest.raises(InputError, match=message):
            target.policy(text)
    with pytest.raises(InputError, match="for the solver minisat"):
        installed("cadical").policy(str(tmp_path))


def test_a_users_target_and_space_run(tmp_path: Path) -> None:
    installed("minisat")
    target = load_external(Path(__file__).parents[2] / "fixtures" / "target-v1.toml", None)
    (tmp_path / "space.toml").write_text(
        'version = 1\nparameters.u = { low = 1, high = 9, flag = "-rfirst={}" }'
    )
    policy = target.space(tmp_path / "space.toml").render({"u": 4})
    assert policy == "-no-elim -rfirst=4"
    assert target.run(target.prepare(pigeonhole(4, 3), never), policy, 0, 5, never).status == "UNSAT"


def test_a_missing_program_comes_with_advice(monkeypatch: pytest.MonkeyPatch, tmp_path: Path) -> None:
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="apt install minisat"):
        load_external("minisat", None)
    with pytest.raises(InputError, match="no such file"):
        load_external("minisat", tmp_path / "absent")
