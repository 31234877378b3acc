import json
import math
from collections import defaultdict
from dataclasses import replace
from statistics import fmean

import pytest

from studies.made_up import World, make_instances, make_space, run_study
from tuner.evaluation.objective import Objective
from tuner.racing.instance_scheduler import InstanceScheduler
from tuner.racing.proposer import Proposer
from tuner.racing.screening import Screening
from tuner.study.budget import Budget
from tuner.study.starts import Starts

SPACE = make_space({f"x{n}": {"choices": [0, 1], "default": 0} for n in range(20)})
OBJECTIVE = Objective("geomean", 50, 0.001)


def cost(point, instance):
    """Three switches gain 1.5× each, and three lose as much."""
    signs = {"x2": -1, "x9": -1, "x17": -1, "x0": 1, "x5": 1, "x12": 1}
    return (
        (1 + int(instance.name) % 3)
        / 2
        * 1.5 ** sum(sign * point.get(name, 0) for name, sign in signs.items())
    )


class Journalled(World):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.records = defaultdict(list)
        self.trials = self.records["trial"]

    def recall(self, kind):
        return list(self.records[kind])

    def record(self, kind, data):
        self.records[kind].append(json.loads(json.dumps(data)))


def screen(world, seconds):
    instances, proposer = make_instances(12), Proposer(SPACE, 0)
    screening = Screening(SPACE, [], instances, OBJECTIVE, world, world, proposer, baseline="", seed=0)
    return screening.run(bool, world.past(seconds))[0]


def test_budget_of_150_runs_finds_most_of_the_gain_among_20_switches():
    def gain(seed):
        world = World(SPACE, cost, 0.3, seed)
        winner = run_study(world, make_instances(24), Budget(None, 75), seed).candidate.policy
        return math.log(0.5 / cost(world.point_of(winner), make_instances(1)[0]), 1.5)

    assert fmean(map(gain, range(4))) >= 2.5


def test_resumed_screening_makes_no_run_twice_and_goes_on():
    world = Journalled(SPACE, cost, 0.3, 0)
    first, made = screen(world, 15), len(world.table.runs)
    assert screen(world, 15).trials == first.trials and len(world.table.runs) == made
    longer = screen(world, 30)
    assert [number for number, _, _ in longer.settled] == list(range(len(world.trials)))
    assert longer.trials == len(world.table.runs) == len({trial["policy"] for trial in world.trials}) > made


@pytest.mark.parametrize(
    ("budget", "objective", "kinds"),
    [
        (Budget(None, 40), "geomean", [True]),
        (Budget(None, 400), "geomean", [True, False]),
        (Budget(5, 40), "geomean", [False]),
        (Budget(None, 30), "par10", [True]),
        (Budget(None, 100), "par10", [False]),
    ],
)
def test_budget_and_objective_decide_between_screening_and_racing(budget, objective, kinds):
    world = Journalled(SPACE, cost, 0.3, 0)
    run_study(world, make_instances(24), budget, 0, objective=objective)
    assert list(dict.fromkeys("runs" in trial for trial in world.trials)) == kinds
    assert [trial["number"] for trial in world.trials] == list(range(len(world.trials)))


OTHER = replace(SPACE, locate=lambda policy: None if policy == "--other" else SPACE.locate(policy))


def test_start_outside_the_space_wins_and_is_kept_by_an_extension_that_does_not_name_it():
    world, instances = Journalled(OTHER, lambda point, _: 1 if point else 0.2, 0.2, 0), make_instances(24)
    assert run_study(world, instances, Budget(None, 50), 0, starts=Starts(["--other"])).policy == "--other"
    assert run_study(world, instances, Budget(None, 100), 0).policy == "--other"


def test_earlier_winner_whose_many_changes_pay_only_together_is_kept():
    winner = {f"x{n}": int(n < 15) for n in range(20)}
    for seed in range(4):
        world = World(SPACE, lambda point, _: 0.5 if point == winner else 1, 0.2, seed)
        outcome = run_study(
            world, make_instances(24), Budget(None, 80), seed, starts=Starts([SPACE.render(winner)])
        )
        assert world.point_of(outcome.policy) == winner


@pytest.mark.parametrize("objective", ["geomean", "par10"])
def test_extension_that_leaves_no_room_for_a_race_keeps_what_screening_found(objective):
    world, instances = Journalled(SPACE, cost, 0.1, 0), make_instances(24)
    first = run_study(world, instances, Budget(None, 35), 0, objective=objective)
    again = run_study(world, instances, Budget(first.trials, None), 0, objective=objective)
    assert again.verdict == "improved" and again.speedup > 0.7 * first.speedup


def test_races_after_screening_are_replayed_without_new_runs():
    world, instances = Journalled(SPACE, cost, 0.3, 0), make_instances(24)
    first = run_study(world, instances, Budget(None, 300), 0)
    raced = sum(run.phase == "race" for run in world.table.runs)
    run_study(world, instances, Budget(first.trials, None), 0)
    assert len(world.records["screened"]) == 1
    assert sum(run.phase == "race" for run in world.table.runs) == raced


def test_switch_of_policies_that_proved_unsound_is_not_in_the_best_guess():
    world = Journalled(SPACE, cost, 0.1, 0)
    assert world.point_of(screen(world, 30).ranking[0])["x9"]
    world.table.unsound.update(
        {run.policy: run for run in world.table.runs if world.point_of(run.policy)["x9"]}
    )
    assert not world.point_of(screen(world, 30).ranking[0])["x9"]


def test_trivial_and_unsolved_instances_are_passed_over_and_expensive_ones_used_less():
    scheduler = InstanceScheduler(6, OBJECTIVE)
    scheduler.expected, scheduler.solved = dict(enumerate([1, 1, 1, 4, 0.001, 30])), set(range(5))
    scheduler.runs.update(range(6))
    taken = [scheduler.next_run(0.3)[0] for _ in range(130)]
    assert [taken.count(number) for number in range(6)] == pytest.approx([40, 40, 40, 10, 0, 0], abs=1)


def test_kind_that_starts_behind_but_gains_more_from_tuning_is_found():
    """`quick` gains 2× as it is. `slow` gains 1.3×, and 3.6× once its four switches are on."""
    switch = {"choices": [0, 1], "default": 0}
    parameters = {"kind": {"choices": ["plain", "quick", "slow"], "default": "plain"}}
    parameters |= {f"s{n}": switch | {"when": {"kind": "slow"}} for n in range(8)}
    parameters |= {f"x{n}": switch for n in range(12)}
    space = make_space(parameters, {kind: {"kind": kind} for kind in ("quick", "slow")})

    def cost(point, _):
        switched = sum(point.get(f"s{n}", 0) for n in range(4))
        return 1 / {"plain": 1, "quick": 2, "slow": 1.3 * 1.29**switched}[point["kind"]]

    winners = [
        run_study(World(space, cost, 0.15, seed), make_instances(24), Budget(None, 50), seed).policy
        for seed in range(8)
    ]
    assert sum("--kind=slow" in each for each in winners) >= 6


def test_runs_of_the_probe_count_once_in_the_races_that_follow_a_screening():
    world = Journalled(SPACE, cost, 0.3, 0)
    run_study(world, make_instances(24), Budget(None, 300), 0)
    [search] = world.records["search"]
    runs = [tuple(each) for each in search["log_costs"][""]]
    assert world.records["screened"] and len(set(runs)) == len(runs) > 0


def test_search_on_sub_problems_that_is_killed_while_screening_goes_on_with_its_runs():
    class Killed(Journalled):
        def record(self, kind, data):
            super().record(kind, data)
            if kind == "trial" and len(self.trials) == 20:
                raise KeyboardInterrupt

    world = Killed(SPACE, lambda point, each: (0.3 if each.cube else 1e6) / (1 + point["x2"]), 0.1, 0)
    with pytest.raises(KeyboardInterrupt):
        run_study(world, make_instances(24), Budget(None, 60), 0, subproblems="on")
    outcome = run_study(world, make_instances(24), Budget(None, 60), 0, subproblems="on")
    runs = [(run.policy, run.digest, run.seed, run.cap) for run in world.table.runs]
    assert "--x2=1" in outcome.candidate.policy and outcome.trials > 20 and len(set(runs)) == len(runs)
    assert [len(world.records[kind]) for kind in ("pool", "outlook", "no anchor")] == [1, 1, 1]
