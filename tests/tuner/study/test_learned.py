"""What a study says of weights on variables."""

from solver.policies.parameters import PHASE_KEYS, PRIORITY_KEYS
from studies.support.random_sat import write_family
from tuner import tune
from tuner.results.learned import WORDS, learned_by
from tuner.results.summary import summary_of


def test_every_weight_has_words_and_the_strongest_comes_first():
    assert WORDS.keys() == {*PRIORITY_KEYS, *PHASE_KEYS} and learned_by("default") == []
    assert learned_by("luby:true_late=1,prefer_late=0.1,prefer_inputs=-0.3 + luby:prefer_late=-1") == [
        "decides gates before inputs",
        "decides late variables first",
        "starts late variables true and early ones false",
        "member 2 decides early variables first",
    ]


def test_a_study_learns_that_random_formulas_want_frequent_variables_first(tmp_path):
    family, space = write_family(tmp_path / "family", 125, range(18), ratio=5.2), tmp_path / "space.toml"
    space.write_text("version = 1\n[parameters]\nprefer_frequent = { choices = [-0.5, 0.2] }\n")
    baseline = "luby:prefer_frequent=-0.5"
    outcome = tune(
        family=family, space=space, baseline=baseline, trials=2, rivals="none", out=tmp_path / "out"
    )
    words = "decides frequent variables first"
    assert outcome.learned == [words] and dict(summary_of(outcome))["Learned"] == words
    assert words in (tmp_path / "out/report.html").read_text()
