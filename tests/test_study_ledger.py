"""What the studies on circuits rely on: a split by design, and runs that are never made twice."""

from studies.support.circuits import find_circuits
from studies.support.ledger import Ledger


def test_no_design_is_on_both_sides_and_groups_take_turns(tmp_path):
    for group in "ab":
        (tmp_path / group).mkdir()
        for name in (f"{group}{design}-k{depth}.cnf" for design in range(12) for depth in (5, 50)):
            (tmp_path / group / name).write_text("1 2 0\n" * 200)
    development, held_out = (find_circuits([str(tmp_path)], 99, development=side) for side in (True, False))
    assert len(development) + len(held_out) == 48
    assert not {each.design for each in development} & {each.design for each in held_out}
    assert [each.group for each in held_out[:4]] == ["a", "b", "a", "b"]


def test_a_stopped_study_reports_what_is_complete_and_goes_on_from_there(tmp_path):
    path, made = tmp_path / "runs.jsonl", []

    def study(items, **options):
        ledger = Ledger(path, **options)
        return ledger.complete(lambda n: ledger.run([n], lambda: made.append(n) or {"n": n})["n"], items, 1)

    assert study([1, 2]) == [1, 2]
    path.write_text(path.read_text() + '["3", {"n"')  # killed in mid-line
    assert study([1, 2, 3], minutes=0) == [1, 2]
    assert study([1, 2, 3]) == study([1, 2, 3]) == made == [1, 2, 3]
