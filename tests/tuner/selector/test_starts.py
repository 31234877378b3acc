from dataclasses import replace

from scripted import Scripted

from tuner import Selector
from tuner.families.loading import load_family
from tuner.selector.starts import MAX_LITERALS, predicted_starts
from tuner.study.starts import PredictedStarts
from tuner.targets.builtin import BuiltIn


def test_starts_are_the_predictions_whatever_the_order_of_the_formulas(family):
    instances, selector = load_family(family).instances[:3], Selector.load()
    starts = predicted_starts(instances, BuiltIn()).policies
    assert sorted(starts) == sorted({str(selector.predict(each.read()).members[0]) for each in instances})
    assert starts == predicted_starts(instances[::-1], BuiltIn()).policies


def test_large_formulas_are_not_read_and_another_solver_gets_no_starts(family, tmp_path):
    small, other = load_family(family).instances[:2]
    large = replace(other, literals=MAX_LITERALS + 1, path=tmp_path / "never-read.cnf")
    assert len(predicted_starts([large, small], BuiltIn()).policies) == 1
    assert predicted_starts([large], BuiltIn()) == predicted_starts([], BuiltIn()) == PredictedStarts()
    assert predicted_starts([small], Scripted()) == PredictedStarts()


def test_selector_knows_the_formulas_of_its_training_and_no_others(family):
    assert predicted_starts(load_family("parity").instances, BuiltIn()).trained_on_family
    assert not predicted_starts(load_family(family).instances, BuiltIn()).trained_on_family
