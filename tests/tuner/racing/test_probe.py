from itertools import islice

import pytest

from studies.made_up import World, make_instances, make_space
from tuner.evaluation.pairs import repetitions
from tuner.racing.probe import probe

SPACE = make_space({"x": {"choices": [0, 1], "default": 0}})


class Straggling(World):
    """A run that is not in the table yet takes ten seconds, and is then given up."""

    def stream(self, groups, late=bool):
        for group in groups:
            if not all(map(self.table.find, group)):
                self.seconds += 10
                return
            yield list(map(self.table.find, group))


def test_time_of_a_run_that_the_probe_gave_up_on_adds_to_that_of_the_surveys_runs():
    world, instances = Straggling(SPACE, lambda *_: 2, 0, 0, workers=1), make_instances(6)
    for pair in islice(repetitions(instances, "race", 0), 5):
        world.submit(pair.request("", 5, "survey"))
    found = probe(world, world, instances, [""], seed=0, cutoff=None, time=180, batch=8)
    assert found.run_seconds == pytest.approx((5 * 2 + 10) / 5)
