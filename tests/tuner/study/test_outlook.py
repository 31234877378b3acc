import pytest

from studies.made_up import make_instances
from tuner.families.split import Split
from tuner.study.outlook import Outlook, describe


@pytest.mark.parametrize(
    ("test_seconds", "words"),
    [
        (20, "unconfirmed candidate"),
        (70, "about 4 held-out ones; that is probably too few"),
        (140, "about 8 held-out ones; that may confirm"),
        (400, "can confirm the winner"),
    ],
)
def test_user_is_told_what_the_time_can_show(test_seconds, words):
    outlook, split = (
        Outlook(60, {"a": 10.0}, [], [], 0),
        Split(make_instances(6), make_instances(12, "held-out")),
    )
    assert words in describe(outlook, split, outlook.affordable(test_seconds, workers=2))
