from dataclasses import replace
from itertools import count

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scripted import BARE_SAT, SAT, UNSAT, Scripted, failed, make, scripted

from solver import InputError
from tuner.runs.retries import is_lasting
from tuner.runs.run import Run, failures, unsound_notes
from tuner.runs.table import RunTable
from tuner.targets.target import CAPPED, CRASH, FAILED, HANG, MEMORY, SUCCESS, WRONG_MODEL, Measurement


def row(policy, status, digest="a", **more):
    return Run(policy, digest, 1, 10.0, status, 1.0, 1.0, None, "race", digest, "r", **more)


@pytest.mark.parametrize("length", range(1, 14))
@pytest.mark.parametrize("policy", ["base", "other"])
def test_outage_of_any_length_passes_or_stops_the_job_and_is_never_a_cost(instances, policy, length):
    starts = count()
    with scripted(lambda *_: failed(MEMORY) if 1 <= next(starts) <= length else SAT, instances) as runner:
        make(runner, "base", instances[0])
        try:
            assert make(runner, policy, instances[1]).solved
        except InputError as error:
            assert length > 4 and "the disk is full" in str(error)
        assert all(run.solved for run in runner.table.runs)


def test_failure_is_the_policys_own_if_the_baseline_runs_in_its_place(instances):
    with scripted(lambda policy, _: SAT if policy == "base" else failed(), instances) as runner:
        run = make(runner, "other", instances[0])
        assert run.status == FAILED and runner.table.runs == [run] and is_lasting(run)


def test_capped_control_does_not_hide_a_fault_at_the_end_of_runs(instances):
    def behaviour(policy, cap):
        return Measurement(CAPPED, cap, cap) if policy == "base" and cap < 1 else next(answers, failed())

    answers = iter([SAT])
    with scripted(behaviour, instances) as runner, pytest.raises(InputError, match="the baseline"):
        make(runner, "base", instances[0])
        make(runner, "fast", instances[1], cap=0.5)


def test_failures_with_no_control_or_for_memory_are_made_again_on_resuming():
    assert not is_lasting(row("p", FAILED))
    assert not is_lasting(row("p", FAILED, failure=MEMORY, retried=f"{MEMORY},{MEMORY}"))
    assert is_lasting(row("p", FAILED, failure=WRONG_MODEL))


@pytest.mark.parametrize("lie", [failed(WRONG_MODEL), UNSAT])
def test_unsound_policy_is_disqualified_and_run_no_more_even_after_resuming(instances, lie):
    started = []

    def behaviour(policy, _):
        started.append(policy)
        return lie if policy == "liar" else SAT

    with scripted(behaviour, instances) as runner:
        make(runner, "liar", instances[0])
        assert make(runner, "base", instances[0].restricted((1,))).solved
    with scripted(behaviour, instances, runner.table.runs) as runner:
        assert {make(runner, "liar", each).status for each in instances} == {FAILED}
    (note,) = unsound_notes(runner.table.unsound)
    assert started.count("liar") == 1 and note.startswith('"liar" is unsound')


@pytest.mark.parametrize("lie", [failed(WRONG_MODEL), UNSAT])
def test_unsound_baseline_stops_the_job(instances, lie):
    with (
        pytest.raises(InputError, match=r"baseline .* gave a wrong"),
        scripted(lambda policy, _: lie if policy == "base" else SAT, instances) as runner,
    ):
        make(runner, "base", instances[0])
        make(runner, "other", instances[0])


def test_dispute_with_no_model_stops_the_job_and_is_tried_afresh_on_resuming(instances):
    with scripted(lambda policy, _: UNSAT if policy == "base" else BARE_SAT, instances) as runner:
        make(runner, "base", instances[0])
        with pytest.raises(InputError, match="contradicts itself"):
            make(runner, "other", instances[0])
    with scripted(lambda *_: BARE_SAT, instances, runner.table.runs) as runner:
        assert make(runner, "base", instances[0]).status == "SAT"


@given(st.lists(st.tuples(st.sampled_from("pqr"), st.sampled_from(["a", "a+1", "a+2", "b"]), st.booleans())))
def test_exactly_the_policies_that_a_model_refutes_are_unsound_in_any_order(claims):
    runs = [row(policy, "SAT" if sat else "UNSAT", digest, verified=sat) for policy, digest, sat in claims]
    satisfied = [digest for _, digest, sat in claims if sat]
    refuted = {
        policy
        for policy, digest, sat in claims
        if not sat and any(each.startswith(digest) for each in satisfied)
    }
    assert set(RunTable(Scripted(), runs).unsound) == refuted


def test_notes_count_each_kind_with_the_winners_first():
    runs = [row("p", FAILED, failure=kind) for kind in (HANG, CRASH, HANG)]
    runs += [row("best", FAILED, failure=CRASH), row("best", "SAT", retried=f"{CRASH},{CRASH}")]
    own, repeated, others = failures(runs, "best")
    assert '"best"' in own and "(crash: 1)" in own and "(crash: 2)" in repeated
    assert others.startswith("3 runs failed") and "(hang: 2, crash: 1)" in others


def test_study_resumed_on_a_slower_processor_has_the_same_costs_and_caps(instances, monkeypatch):
    def taking(seconds):
        return lambda _, cap: replace(SAT, cost=seconds, seconds=seconds) if seconds < cap else failed()

    with scripted(taking(1.0), instances) as runner:
        make(runner, "base", instances[0])
    monkeypatch.setenv("RESTART_TUNER_PROCESSOR", "slow")
    for instance in instances[1:3]:
        with scripted(taking(3.0), instances, runner.table.runs) as runner:
            run = make(runner, "other", instance, cap=2.0)
        assert run.solved and (run.cost, run.seconds) == pytest.approx((1.0, 3.0))
        assert run.processor == "slow" and run.host


def test_wrapper_that_reports_success_contradicts_no_answer(instances):
    def behaviour(policy, cap):
        return SAT if policy == "base" else Measurement(SUCCESS, 1.0, 1.0)

    with scripted(behaviour, instances) as runner:
        runs = [make(runner, policy, replace(instances[0], answer="SAT")) for policy in ("base", "other")]
        assert all(run.solved for run in runs) and not runner.table.unsound
