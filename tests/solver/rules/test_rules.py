"""Restart rules that users write."""

import ast
import json
import linecache
import pickle
import runpy
from pathlib import Path

import pytest
from helpers import brute_force, is_model, pigeonhole, random_ksat, untidy_formula
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import InputError, Policy, solve
from solver.compiling.revision import hash_tree
from solver.kernel.state import RuleView
from solver.rules.reading import bind, read_rule
from solver.rules.view import View

CLAUSES = random_ksat(1, 170)
HEAD = "def restart(search, memory):\n"


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(text):
        Path("mine.py").write_text(text)
        return "mine.py"

    return write


def path_of(result):
    return result.status, result.ticks, result.conflicts, result.decisions, result.trace.to_numpy().tolist()


@pytest.mark.parametrize(
    ("rule", "policy", "built_in"),
    [
        ("luby", "default", "luby"),
        ("luby", "rule:unit=3,reuse=permuted,decay=0.8", "luby:unit=3,reuse=permuted,decay=0.8"),
        (
            "local",
            "rule:first=30,step=0.5,per_level=2,least=4",
            "arithmetic:first=30,step=0.5,scope=local,d=2,min=4",
        ),
        ("glue", "rule:margin=0.05,fast=10", "ema:margin=0.05,fast=10"),
    ],
)
def test_example_searches_exactly_as_the_built_in_policy(rule, policy, built_in):
    ours = solve(CLAUSES, policy, rule=rule, trace=True)
    assert path_of(ours) == path_of(solve(CLAUSES, built_in, trace=True)) and ours.restarts > 5
    assert ours.policies[0][1].startswith("rule:")


@pytest.mark.parametrize("others", ["minisat-2.2:", "modern:", "modern:agility=0.3,"])
def test_glucose_as_a_rule_searches_exactly_as_the_kind_and_its_blocking_matters(others):
    def search(kind, keys, **more):
        policy = f"{others}kind={kind},window=20,k=0.95,trail_window=90,block_after=200,{keys}"
        return path_of(solve(random_ksat(2, 220), policy, trace=True, conflict_limit=6000, **more))[2:]

    ours = search("rule", "block=1.1", rule="glucose")
    assert ours == search("glucose", "block=1.1") != search("glucose", "block=0") and len(ours[-1]) > 5


def test_rules_work_is_charged_and_changes_nothing_else(write):
    rule = write(
        "def restart(s, m, work=0):\n    for _ in range(work):\n        pass\n    return s.since_restart > 9\n"
    )
    light, heavy, heavier = (
        solve(
            pigeonhole(9),
            f"modern:kind=rule,preprocess=on,work={n}",
            rule=rule,
            trace=True,
            conflict_limit=3000,
        )
        for n in (0, 1000, 2000)
    )
    assert path_of(light)[2:] == path_of(heavy)[2:]
    assert (
        1000 * light.conflicts < heavy.ticks - light.ticks == pytest.approx(heavier.ticks - heavy.ticks, 0.02)
    )
    stopped = solve(pigeonhole(9), "rule:work=100000", rule=rule, tick_limit=10**7)
    assert stopped.conflicts < 20 and stopped.ticks >= 10**7


def test_rule_sees_the_counts_that_the_result_has(write):
    result = solve(pigeonhole(9), "rule", rule=write(HEAD + "    return False\n"), conflict_limit=300)
    checks = f"""
    assert 0 < search.learned <= search.conflicts or search.size == 1
    if search.conflicts == 300:
        assert (search.decisions == {result.decisions} and search.propagations == {result.propagations})
        assert search.learned > 250 and {result.ticks} * 0.99 < search.ticks <= {result.ticks}
        raise ValueError("seen")
    return False"""
    with pytest.raises(InputError, match="ValueError: seen, at conflict 300"):
        solve(pigeonhole(9), rule=write(HEAD + checks))


def test_random_numbers_follow_the_seed(write):
    rule = write("import random\n" + HEAD + "    return random.random() < 0.05\n")
    one, again, other = (
        list(solve(pigeonhole(9), rule=rule, seed=seed, trace=True, conflict_limit=400).trace["conflicts"])
        for seed in (3, 3, 4)
    )
    assert one == again != other


def test_kernel_lays_the_view_out_as_a_rule_reads_it():
    assert list(RuleView._declared.items()) == list(View.__annotations__.items())


def test_view_agrees_with_the_trace_and_a_rule_may_keep_levels_and_call_helpers(write):
    rule = write(
        """
import math
MEMORY = {"calls": 0, "total": 0.0}

def third(level):
    return math.floor(level / 3)

def restart(s, m):
    m.calls += 1
    m.total += s.agility
    assert m.calls == s.conflicts == 7 * s.restarts + s.since_restart and s.under_branch <= s.since_restart
    assert s.level < s.conflict_level <= s.trail <= s.variables == 170 and s.glue <= s.size
    assert s.conflicts < 200 or 0 < m.total < s.conflicts
    return s.since_restart == 7, third(s.level)
"""
    )
    trace = solve(CLAUSES, rule=rule, trace=True, preprocess=False, conflict_limit=700).trace
    assert list(trace["conflicts"]) == list(range(7, 701, 7))
    assert list(trace["kept"]) == list(trace["level"] // 3) and trace["kept"].max() > 0


@pytest.fixture(scope="module")
def wild(tmp_path_factory):
    path = tmp_path_factory.mktemp("rule") / "wild.py"
    path.write_text("def restart(s, m, every=1, keep=0):\n    return s.conflicts % every == 0, keep\n")
    return path


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(1, 3), st.integers(-5, 10**12))
def test_no_answer_of_a_rule_makes_the_solver_wrong(wild, seed, every, keep):
    clauses = untidy_formula(seed, 9) if seed % 2 else random_ksat(seed, 10, 4.5)
    result = solve(clauses, Policy("rule", every=every, keep=keep), rule=wild, preprocess=False)
    assert result.status == brute_force(clauses) and (result.model is None or is_model(result.model, clauses))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def restart(search, memory)\n", "line 1: expected ':'"),
        ("x = 1\nimport nothing_of_this_name\n", "line 2: ModuleNotFoundError"),
        ("\nraise SystemExit\n", "line 2: SystemExit"),
        ("def other(): pass\n", "needs a plain function"),
        ("\ndef restart(search): pass\n", r"line 2: expected restart\(search, memory\)"),
        ("def restart(search, memory, unit): pass\n", "line 1: unit needs a number"),
        ("def restart(search, memory, decay=1): pass\n", "decay is already a key"),
        (HEAD + "    return search.gluee > 3\n", 'line 2: search has no "gluee". Did you mean "glue"'),
        (HEAD + "    search.level = 0\n", "line 2: search is read-only"),
        (HEAD + "    memory.count += 1\n", 'line 2: "count" must be declared'),
        ("\nMEMORY = {'a': 'b'}\n" + HEAD + "    pass\n", "line 2: in MEMORY, a needs a number"),
        (
            "RANGES = {'unti': (1, 2)}\ndef restart(s, m, unit=1): pass\n",
            'line 1: in RANGES.*Did you mean "unit"',
        ),
        ("RANGES = {'unit': (2, 9)}\ndef restart(s, m, unit=1): pass\n", "must include its default"),
        ("RANGES = {'unit': (0.5, 9)}\ndef restart(s, m, unit=1): pass\n", "unit must be a whole number"),
        (HEAD + "    x = 1\n    return y > x\n", 'line 3: "y" is not defined'),
        (HEAD + "    x = 1\n    return open('f') is None\n", "line 3: cannot be compiled"),
        ("def f(x):\n    return x + 'a'\n" + HEAD + "    return f(1) > 0\n", "line 2: cannot be compiled"),
        (HEAD + "    if search.glue > 3:\n        return True\n", "line 1: every path"),
        (HEAD + "    return search.glue\n", "line 1: every path"),
        (HEAD + "    while True:\n        pass\n", "line 2: this loop or recursion seems endless"),
        ("x = 1\nwhile x: pass\n", "line 2: this loop seems endless"),
        ("def f(n):\n    return f(n)\n" + HEAD + "    return f(1)\n", "line 2: the recursion is over 1000"),
        (HEAD + "    return 3**search.conflicts < 0\n", "line 2: OverflowError.*64 bits.*at conflict 40"),
        ("BIG = 2**64\n" + HEAD + "    return search.glue > BIG\n", "line 3: .*64 bits"),
        (
            "MEMORY = {'a': [0] * 5}\n" + HEAD + "    return memory.a[search.conflicts] > 0\n",
            "line 3: IndexError.*conflict 5",
        ),
        ("MEMORY = {'a': [0] * 5}\n" + HEAD + "    memory.a = [1]\n", "line 3: .*written by index"),
        ("MEMORY = {'a': [0]}\n" + HEAD + "    memory.a.append(1)\n", "line 3: cannot be compiled"),
        ("MEMORY = {'a': 0}\n" + HEAD + "    memory.a = [1]\n", "line 3: the memory takes a number"),
        ("SEEN = [0]\n" + HEAD + "    SEEN[0] += 1\n", "line 3: .*Declare it in MEMORY"),
        ("n = 0\n" + HEAD + "    global n\n    n += 1\n", "line 3: .*Declare it in MEMORY"),
        ("import time\n" + HEAD + "    return time.time() > 0\n", "line 3: cannot be compiled"),
        ("import random\nX = random.Random().random()\n" + HEAD + "    return X > 0\n", "line 4: X differs"),
        ("import random\nX = random.random()\n" + HEAD + "    return X > 0\n", "line 4: X differs"),
        ("import random\n" + HEAD + "    random.seed(1)\n", "line 3: .*follow the run's seed"),
        (
            "import statistics\n" + HEAD + "    return statistics.mean([1]) > 0\n",
            "line 3: in .*statistics.py, line",
        ),
        (HEAD + "    yield True\n", "line 1: .*plain function"),
        (
            "MEMORY = {'n': 9}\n" + HEAD + "    memory.n -= 1\n    return 1 / memory.n > 5\n",
            "line 4: ZeroDivisionError: division by zero, at conflict 9",
        ),
    ],
)
def test_mistake_is_told_with_its_line(write, text, message):
    with pytest.raises(InputError, match=f"^mine.py.*{message}") as caught:
        solve(CLAUSES, rule=write(text))
    assert "\n" not in str(caught.value)


def test_policy_file_holds_a_hash_and_never_runs_the_rule(write):
    text = "open('ran', 'w').close()\ndef restart(s, m, every=5):\n    return s.since_restart >= every\n"
    [(_, spec)] = solve(CLAUSES, "rule:every=9", rule=write(text), conflict_limit=1).policies
    Path("ran").unlink()
    Path("policy.json").write_text(json.dumps({"version": 1, "policy": spec}))
    assert Policy.parse("policy.json").values["every"] == 9 and "mine" not in spec
    with pytest.raises(InputError, match="Name its file with --rule"):
        solve(CLAUSES, "policy.json")
    assert not Path("ran").exists()
    with pytest.raises(InputError, match="is for a rule with the hash"):
        solve(CLAUSES, "policy.json", rule=write(text.replace(">=", ">")))
    assert read_rule(write(f"# a remark\n{text}")).contents.digest in spec


IMPORTING = """import shared
from shared import scaled

def restart(search, memory, slack=shared.SLACK):
    return search.since_restart >= scaled(shared.TABLE["unit"]) + slack
"""
SHARED = "SLACK, FACTOR, UNUSED = 0, 2, 1\nTABLE = {'unit': 5}\ndef scaled(x):\n    return x * FACTOR\n"


@pytest.mark.parametrize(
    ("old", "new", "interval"),
    [("0, 2", "1, 2", 11), ("0, 2", "0, 3", 15), (": 5", ": 6", 12), ("x *", "x +", 7), ("2, 1", "2, 9", 10)],
)
def test_what_a_rule_imports_is_in_its_hash_if_it_is_used(write, old, new, interval):
    Path("shared.py").write_text(SHARED)
    [(_, spec)] = solve(CLAUSES, rule=write(IMPORTING), conflict_limit=1).policies
    Path("shared.py").write_text(SHARED.replace(old, new))
    result = solve(CLAUSES, rule="mine.py", conflict_limit=20, trace=True)
    assert result.trace["conflicts"][0] == interval and (result.policies[0][1] == spec) == (interval == 10)


def test_rule_needs_no_file_once_it_is_read_and_a_policy_with_the_hash_of_its_text_still_opens(write):
    Path("shared.py").write_text(SHARED)
    sent = pickle.dumps(read_rule(write(IMPORTING)))
    Path("shared.py").unlink()
    stored = Policy("rule", code=hash_tree(ast.parse(IMPORTING)))
    assert solve(CLAUSES, stored, rule=pickle.loads(sent), conflict_limit=35).restarts == 3
    assert read_rule("luby").contents.digest == "6e699442855e"  # as b0daf40 stored it


def test_function_of_a_notebook_is_a_rule_and_its_policy_fits_a_file_with_the_same_code(write, monkeypatch):
    cell = "UNIT = 7\nMEMORY = {'n': 0}\ndef restart(s, m):\n    m.n += 1\n    return m.n % UNIT == 0\n"
    exec(compile(cell, "<cell 1>", "exec"), names := {})
    with pytest.raises(InputError, match="line 3: Python has not kept the source"):
        read_rule(names["restart"])
    monkeypatch.setitem(linecache.cache, "<cell 1>", (len(cell), None, cell.splitlines(True), "<cell 1>"))
    result = solve(CLAUSES, rule=names["restart"], conflict_limit=70)
    policy = Policy.parse(result.policies[0][1])
    assert result.restarts == 10 and bind(policy, read_rule(write(cell))).kind == "rule"
    names |= {"RANGES": {"of_another_rule": (1, 9)}, "MEMORY": {"its_own": 1, "n": 0}}
    assert solve(CLAUSES, policy, rule=names["restart"], conflict_limit=70).restarts == 10
    assert read_rule(names["restart"]).contents.digest == policy.values["code"]
    names["MEMORY"]["n"] = 1
    assert read_rule(names["restart"]).contents.digest != policy.values["code"]
    names["UNIT"] = 10
    assert solve(CLAUSES, rule=names["restart"], conflict_limit=70).restarts == 7
    with pytest.raises(InputError, match="is for a rule with the hash"):
        solve(CLAUSES, policy, rule=names["restart"])


def test_closures_of_one_lambda_are_different_rules():
    def every(count):
        return lambda search, memory: search.since_restart >= count

    five, ten = (solve(CLAUSES, rule=every(count), conflict_limit=50) for count in (5, 10))
    assert (five.restarts, ten.restarts) == (10, 5) and five.policies != ten.policies


def test_function_whose_file_was_edited_since_is_refused(write):
    function = runpy.run_path(write(HEAD + "    return search.glue > 5\n"))["restart"]
    write(HEAD + "    return search.glue > 15\n")
    with pytest.raises(InputError, match="has changed since restart was defined"):
        read_rule(function)


def test_keys_are_checked_against_the_rule():
    with pytest.raises(InputError, match=r'no parameter "unti". Did you mean "unit"'):
        solve(CLAUSES, "rule:unti=3", rule="luby")
    with pytest.raises(InputError, match="unit must be a whole number"):
        solve(CLAUSES, "rule:unit=0.5", rule="luby")


def test_list_of_intervals_starts_again_with_its_factor():
    trace = solve(
        pigeonhole(9), Policy("list", intervals=[3, 1, 10], factor=2), trace=True, conflict_limit=98
    ).trace
    assert list(trace["conflicts"]) == [3, 4, 14, 20, 22, 42, 54, 58, 98]


@settings(max_examples=10)
@given(st.integers(0, 20_000_000))
def test_tick_limit_stops_a_run_at_the_same_place_every_time(limit):
    one, other = (solve(pigeonhole(11), tick_limit=limit) for _ in range(2))
    assert one.status == "UNKNOWN" and limit <= one.ticks == other.ticks < limit + 3_000_000
