import csv
import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, dimacs_text, is_model, pigeonhole, proof_checks, pysat_answer, random_ksat
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import InputError, Policy
from tuner import Selector
from tuner.commands.predict import shell_words
from tuner.selector.api import MODES, SHIPPED
from tuner.selector.features.measuring import FEATURES
from tuner.selector.features.probing import PROBE_CONFLICTS
from tuner.support.seeds import fingerprint

VERSION_1 = ROOT / "tests/fixtures/selector-v1.json"
VERSION_2 = ROOT / "tests/fixtures/selector-v2.json"  # for Kissat
VERSION_3 = ROOT / "tests/fixtures/selector-v3.json"
VERSION_4 = ROOT / "tests/fixtures/selector-v4.json"
HARD = random_ksat(1, 170, ratio=4.5)


@pytest.fixture(autouse=True)
def early_turns(monkeypatch):
    monkeypatch.setattr("solver.turns.FIRST_CYCLE", 300_000)


def test_predicted_file_is_exactly_what_the_selector_runs(cli):
    Path("a.cnf").write_text(dimacs_text(pigeonhole(7)))
    cli("predict", "a.cnf", "--selector", VERSION_3, "--out=p.json")
    ways = (["--selector", VERSION_3], ["--policy=p.json"], ["--selector", VERSION_3, "--mode=once"])
    selected, written, once = (json.loads(cli("solve", "a.cnf", "--json", *way).stdout) for way in ways)
    assert (selected["ticks"], selected["policies"]) == (written["ticks"], written["policies"])
    members = list(map(str, Policy.parse("p.json").members))
    assert [spec for _, spec in selected["policies"][:4]] == [*members, members[0]]
    assert once["policies"] == [[0, members[0]]]


def test_several_jobs_run_the_members_of_default(cli):
    Path("a.cnf").write_text(dimacs_text(pigeonhole(6)))
    used = {spec for _, spec in json.loads(cli("solve", "a.cnf", "--jobs=2", "--json").stdout)["policies"]}
    assert len(used) > 1 and used <= set(map(str, Policy.parse("default").members))


@settings(max_examples=12)
@given(st.sampled_from(MODES), st.integers(0, 1000))
def test_every_mode_answers_as_pysat_does(mode, seed):
    clauses = random_ksat(seed, 140)
    result = Selector.load(VERSION_3).solve(clauses, mode=mode, seed=seed)
    assert result.status == pysat_answer(clauses) and (
        result.model is None or is_model(result.model, clauses)
    )


def test_proof_spans_the_turns(tmp_path):
    result = Selector.load(VERSION_3).solve(pigeonhole(6), proof=tmp_path / "proof", preprocess=False)
    assert len(result.policies) > 1 and proof_checks(pigeonhole(6), (tmp_path / "proof").read_text())


def test_limits_hold():
    assert Selector.load(VERSION_3).solve(pigeonhole(8), conflict_limit=400).conflicts == 400


def test_a_gain_names_the_baseline_that_it_was_measured_against(cli):
    Path("a.cnf").write_text(dimacs_text(HARD))
    arguments = ("predict", "a.cnf", "--selector", VERSION_3)
    assert "gain over minisat-2.2" in cli(*arguments).stdout
    assert json.loads(cli(*arguments, "--json").stdout)[0]["baseline"] == "luby:unit=100,decay=0.95"


@pytest.mark.parametrize(
    "clauses", [[], [[]], [[1]], random_ksat(1, 60, ratio=30, k=12), [list(range(1, 5000))]], ids=len
)
def test_strange_formula_is_unfamiliar_and_gets_the_safe_policy(clauses):
    selector = Selector.load()
    prediction = selector.explain(clauses)
    assert not prediction.familiar and prediction.policy == selector.portfolio[0]


def test_shipped_selector_is_small_and_knows_random_formulas():
    prediction = Selector.load().explain(random_ksat(5, 200))
    assert SHIPPED.stat().st_size <= 1_000_000
    assert prediction.familiar and prediction.nearest_family in ("uuf200", "random-ksat")


def test_prediction_goes_to_a_file_that_solve_and_export_take(cli):
    Path("a.cnf").write_text(dimacs_text(HARD))
    Path("broken.cnf").write_text("p cnf 1 1\nx\n")
    predicted = cli("predict", "a.cnf", "broken.cnf", "--out", "p.json", "--json")
    [row] = json.loads(predicted.stdout)
    assert predicted.returncode == 1 and "broken.cnf, line 2" in predicted.stderr
    assert row["file"] == "a.cnf" and Policy.parse("p.json") == Selector.load().predict(HARD)
    assert (
        f"c policy {row['policy'].partition(' + ')[0]}\n"
        in cli("solve", "a.cnf", "--policy", "p.json").stdout
    )
    assert cli("export", "p.json", "--to", "minisat").returncode == 0
    assert cli("predict", "a.cnf", "--out", "broken.cnf").returncode == 1


@pytest.mark.parametrize(
    "arguments", ["f --selector", "--selector f", "--selector --seed 1 f", "f --selector s", "--selector s f"]
)
def test_selectors_file_may_be_left_out(cli, arguments):
    Path("f").write_text("p cnf 1 1\n1 0\n")
    Path("s").write_bytes(VERSION_1.read_bytes())
    safe = Selector.load("s" if "s" in arguments.split() else None).predict([[1]]).members[0]
    assert f"c policy {safe}\n" in cli("solve", "--mode=once", *arguments.split()).stdout


def test_features_ignore_names_and_comments(cli):
    Path("=a.cnf").write_text(dimacs_text(HARD))
    Path("b.cnf").write_text("c velev-pipe\n" + dimacs_text(HARD))
    first, second = csv.DictReader(io.StringIO(cli("features", "=a.cnf", "b.cnf", "--csv").stdout))
    assert (
        first.pop("file") == "'=a.cnf"
        and list(first) == list(FEATURES)
        and {**first, "file": "b.cnf"} == second
    )
    [row] = json.loads(cli("features", "b.cnf", "--json").stdout)
    assert row["ternary_clauses"] == 1 and row["log_conflicts"] == pytest.approx(np.log1p(PROBE_CONFLICTS))
    assert "log_glue" in cli("features", "b.cnf").stdout


def test_flags_are_printed_for_a_shell_with_nothing_slow_imported(cli):
    Path("a.cnf").write_text(dimacs_text(HARD))
    [row] = json.loads(cli("predict", "a.cnf", "--selector", VERSION_2, "--json", "--out", "p.json").stdout)
    assert row["flags"] == ["--probe=0", "--eliminate=0"] and row["familiar"]
    assert row["speedup_low"] < row["speedup"] < row["speedup_high"]
    assert (
        json.loads(Path("p.json").read_text()).items() >= {"solver": "kissat", "flags": row["flags"]}.items()
    )
    command = ["-X", "importtime", "-m", "tuner", "predict", "a.cnf", f"--selector={VERSION_2}", "--flags"]
    ended = subprocess.run([sys.executable, *command], capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in ended.stderr.splitlines()}
    assert ended.stdout == "--probe=0 --eliminate=0\n" and "numpy" in imported
    assert imported.isdisjoint(["pandas", "sklearn", "optuna", "solver.search"])


def test_strange_formula_gets_no_flags(cli):
    Path("a.cnf").write_text(dimacs_text(pigeonhole(5)))
    assert cli("predict", "a.cnf", "--selector", VERSION_2, "--flags").stdout == "\n"
    assert "kissat's defaults" in cli("predict", "a.cnf", "--selector", VERSION_2).stdout


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ("predict a.cnf --flags", 1, "tune train --solver"),
        ("predict a.cnf a.cnf --flags --selector s.json", 2, "one formula"),
        ("predict a.cnf --flags --json --selector s.json", 2, "Choose one"),
        ("predict gone.cnf --flags --selector s.json", 1, "gone.cnf"),
        ("solve a.cnf --selector s.json", 1, "for kissat"),
        ("solve a.cnf --selector --mode bandit", 1, 'no mode "bandit"'),
    ],
)
def test_misuse_leaves_nothing_for_a_shell_to_pass_on(cli, arguments, code, message):
    Path("a.cnf").write_text("p cnf 1 1\n1 0\n")
    Path("s.json").write_bytes(VERSION_2.read_bytes())
    ended = cli(*arguments.split())
    assert ended.returncode == code and message in ended.stderr and not ended.stdout


def test_flags_that_a_shell_would_split_are_refused():
    assert shell_words("'--a=1' -b") == "--a=1 -b"
    with pytest.raises(InputError, match="blank"):
        shell_words("'--name=a b'")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: len(text) // 2], "line .*damaged"),
        (lambda text: text.replace('"version": 1', '"version": 99'), "newer"),
        (lambda text: text.replace('"safe_gain":', '"safe_gain":1'), "checksum"),
        (lambda text: "[]", "not a selector"),
    ],
)
def test_damaged_selector_is_refused_clearly(tmp_path, change, message):
    (tmp_path / "s.json").write_text(change(VERSION_1.read_text()))
    with pytest.raises(InputError, match=f"s.json.*{message}"):
        Selector.load(tmp_path / "s.json")


@given(
    st.sampled_from([VERSION_1, VERSION_2, VERSION_3, VERSION_4]),
    st.data(),
    st.sampled_from([None, -1, 10**6, 1e300, "x", [], [[]], {}, True]),
)
def test_any_edit_with_a_fresh_checksum_works_or_is_refused(tmp_path_factory, source, data, value):
    document = json.loads(source.read_text())
    holder, key = document, "model"
    for _ in range(data.draw(st.integers(0, 4))):
        if holder[key] and isinstance(part := holder[key], dict | list):
            holder, key = (
                part,
                data.draw(st.sampled_from(list(part if isinstance(part, dict) else range(len(part))))),
            )
    holder[key] = value
    path = tmp_path_factory.getbasetemp() / "edited.json"
    path.write_text(json.dumps({**document, "checksum": fingerprint(document["model"])}))
    try:
        selector = Selector.load(path)
    except InputError as error:
        assert "edited.json" in str(error)
    else:
        assert selector.predict([[1, 2], [-1, 3]]) in selector.portfolio
