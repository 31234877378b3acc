import random
from dataclasses import replace

from hypothesis import given, settings
from hypothesis import strategies as st

from search_spaces.policies import load_space
from studies.made_up import make_space
from tuner.racing import tpe
from tuner.racing.effects import Observation
from tuner.racing.proposer import Proposer

SWITCHES = make_space({f"x{n}": {"choices": [0, 1], "default": 0} for n in range(20)})
PLAIN = SWITCHES.locate("")


def observed(point, score, runs=4):
    return Observation(point, score, 0.05, [(instance, score + instance) for instance in range(runs)])


def proposed(space, seed, number, history, leader):
    proposer = Proposer(space, seed)
    proposer.learn(history, 0.1)
    return proposer.propose(number, leader, {space.render(each.point) for each in history})


def search(space, score, trials, seed=0):
    history = []
    for number in range(trials):
        leader = min(history, key=lambda each: each.score).point if history else None
        if (proposal := proposed(space, seed, number, history, leader)) is None:
            break
        history.append(observed(proposal.point, score(proposal.point)))
    return history


def test_single_changes_are_tried_and_those_that_paid_are_combined():
    tried = [observed(PLAIN | {f"x{n}": 1}, -0.15 if n < 3 else 0.1) for n in range(10)]
    proposals = [proposed(SWITCHES, 0, number, [observed(PLAIN, 0), *tried], PLAIN) for number in range(60)]
    changed = [{name for name in point if point[name]} for point, brief in proposals if not brief]
    assert sum(len(each) == 1 for each in changed) >= 4
    assert sum(len(each) > 1 and each <= {"x0", "x1", "x2"} for each in changed) >= 4
    assert sum(brief and sum(point.values()) >= 3 for point, brief in proposals) >= 20


def test_best_guess_has_the_changes_that_paid_unless_they_are_forbidden_or_avoided():
    history = [
        observed(PLAIN, 0),
        *(observed(PLAIN | {f"x{n}": 1}, -0.3 if n < 4 else 0.1) for n in range(10)),
    ]
    space = replace(SWITCHES, allows=lambda point: not point["x0"])
    proposer = Proposer(space, 0, {("x1", 1): 0})
    proposer.learn(history, 0.1)
    assert proposer.best_guess(PLAIN) == PLAIN | {"x2": 1, "x3": 1}


def test_tpe_follows_the_scores_and_keeps_fixed_values():
    space, source = load_space("classic"), random.Random(0)
    points = [space.point(lambda _, each: each.draw(source)) for _ in range(60)]
    history = [Observation(point, abs(point["decay"] - 0.65), 0) for point in points]
    suggested = [tpe.suggest(space, history, {"kind": "luby"}, seed) for seed in range(9)]
    assert sorted(each["decay"] for each in suggested)[4] < 0.72 and {each["kind"] for each in suggested} == {
        "luby"
    }


@settings(max_examples=3)
@given(st.integers(0, 99))
def test_proposals_are_new_valid_and_the_same_on_a_replay(seed):
    space = load_space("default")
    history = search(space, lambda point: len(space.render(point)) / 100, 25, seed)
    policies = [space.render(each.point) for each in history]
    assert len(set(policies)) == 25 and all(space.locate(policy) is not None for policy in policies)
    leader = min(history[:-1], key=lambda each: each.score).point
    assert proposed(space, seed, 24, history[:-1], leader).point == history[-1].point


def test_small_space_is_used_up_but_for_its_forbidden_points():
    space = make_space({name: {"choices": [0, 1], "default": 0} for name in "abc"})
    history = search(replace(space, allows=lambda point: not (point["a"] and point["b"])), lambda _: 0.0, 50)
    assert len(history) == 6 and not any(each.point["a"] and each.point["b"] for each in history)


def test_avoided_kinds_leave_room_for_a_rival_that_is_not():
    parameters = {"kind": {"choices": list("abcde"), "default": "a"}}
    parameters |= {
        f"{kind}{n}": {"low": 0, "high": 1.0, "default": 0, "when": {"kind": kind}}
        for kind in "bcde"
        for n in range(6)
    }
    space = make_space(parameters)
    history = [observed(space.locate(space.render({"kind": kind})), n / 20) for n, kind in enumerate("abcde")]
    proposer = Proposer(space, 0, {("kind", kind): "a" for kind in "bcd"})
    proposer.learn(history, 0.1)
    assert [point["kind"] for point in proposer._rivals(history[0].point)] == ["e"]
