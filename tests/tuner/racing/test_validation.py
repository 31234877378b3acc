from itertools import islice

import pytest

from studies.made_up import World, make_instances, make_space
from tuner.evaluation.objective import Objective
from tuner.evaluation.pairs import repetitions
from tuner.racing.validation import Validation

SPACE = make_space({"x": {"choices": [0, 1, 2], "default": 0}})


@pytest.mark.parametrize("objective", ["geomean", "par10"])
def test_caps_do_not_make_the_one_to_beat_differ_from_an_equal_leader(objective):
    world, instances = World(SPACE, lambda *_: 3, 0, 0), make_instances(2)
    validation = Validation(
        {"--x=1": -2, "--x=2": 0},
        Objective(objective, 20, 0),
        world,
        expected={each.digest: 1 for each in instances},
        noise=0.2,
        to_beat="--x=2",
    )
    ranking = validation.run(islice(repetitions(instances, "validate", 0), 2), 2, bool)
    assert ranking.measured == pytest.approx({"--x=1": 0, "--x=2": 0})
