from dataclasses import replace

from scripted import Scripted

from tuner import Selector
from tuner.families.loading import load_family
from tuner.selector.starts import MAX_LITERALS, predicted_starts, trained_on_some
from tuner.targets.builtin import BuiltIn


def test_starts_are_the_predictions_whatever_the_order_of_the_formulas(family):
    instances, selector = load_family(family).instances[:3], Selector.load()
    starts = predicted_starts(instances, BuiltIn())
    assert sorted(starts) == sorted({str(selector.predict(each.read())) for each in instances})
    assert starts == predicted_starts(instances[::-1], BuiltIn())


def test_large_formulas_are_not_read_and_another_solver_gets_no_starts(family, tmp_path):
    small, other = load_family(family).instances[:2]
    large = replace(other, literals=MAX_LITERALS + 1, path=tmp_path / "never-read.cnf")
    assert len(predicted_starts([large, small], BuiltIn())) == 1
    assert predicted_starts([large], BuiltIn()) == predicted_starts([], BuiltIn()) == []
    assert predicted_starts([small], Scripted()) == []


def test_selector_knows_the_formulas_of_its_training_and_no_others(family):
    assert trained_on_some(load_family("parity").instances)
    assert not trained_on_some(load_family(family).instances)
