import math
from concurrent.futures import Future

import pytest

from studies.made_up import World, make_instances, make_space
from tuner.evaluation.objective import Objective
from tuner.racing.intensifier import Intensifier
from tuner.racing.proposer import Proposer
from tuner.racing.search import Search

SPACE = make_space({"x": {"low": 0, "high": 9, "default": 0}})


class Stalling(World):
    """Only the first few runs ever end."""

    left = 0

    def submit(self, request):
        self.left -= 1
        return super().submit(request) if self.left >= 0 else Future()


def search_with(runs):
    """The start is twice as fast as the baseline. Its race has 6 runs of the baseline, then blocks of 5 and 2."""
    world = Stalling(SPACE, lambda point, _: 1 / (1 + point["x"]), 0, 0)
    world.left = runs
    intensifier = Intensifier("", make_instances(16), Objective("geomean", 100, 0), 1.0, 0)
    search = Search(SPACE, ["--x=1"], intensifier, world, world, Proposer(SPACE, 0, None))
    return search.run(1, 1, lambda: world.left < 0)


def test_start_whose_race_was_cut_short_is_scored_on_its_finished_blocks_but_does_not_lead():
    result = search_with(12)
    assert (result.trials, result.ranking[0], len(result.log_costs["--x=1"])) == (0, "", 4)
    assert result.scores["--x=1"] == pytest.approx(math.log(0.5))


@pytest.mark.parametrize("runs", [0, 3, 6, 10])
def test_race_cut_short_before_a_block_was_finished_shows_nothing(runs):
    assert search_with(runs).ranking == [""]


@pytest.mark.parametrize(("batch", "some_brief"), [(8, True), (32, False)])
def test_no_race_is_brief_where_many_go_on_at_once(batch, some_brief):
    space, recorded = make_space({f"x{n}": {"choices": [0, 1], "default": 0} for n in range(9)}), []
    world = World(space, lambda *_: 1, 0.1, 0)
    world.record = lambda _, data: recorded.append(data)
    intensifier = Intensifier("", make_instances(16), Objective("geomean", 100, 0), 1.0, 0)
    Search(space, [], intensifier, world, world, Proposer(space, 0)).run(12, batch, bool)
    assert any(trial["brief"] for trial in recorded) == some_brief


def test_proposer_hears_at_once_of_a_policy_that_proved_unsound(monkeypatch):
    monkeypatch.setattr("tuner.racing.search.REFITS", 1e-9)  # so that nothing else makes it learn
    world, learned_at = World(SPACE, lambda point, _: 1 + point["x"], 0, 0), []

    def record(_, trial):
        if trial["number"] == 4:
            world.table.unsound[world.table.runs[-1].policy] = world.table.runs[-1]

    world.record, proposer = record, Proposer(SPACE, 0)
    intensifier = Intensifier("", make_instances(16), Objective("geomean", 100, 0), 1.0, 0)
    search = Search(SPACE, [], intensifier, world, world, proposer)
    proposer.learn = lambda *_: learned_at.append(search.trials)
    search.run(8, 1, bool)
    assert learned_at == [0, 5, 8]
