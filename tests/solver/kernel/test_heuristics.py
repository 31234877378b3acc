"""Decisions, phases and the keeping of learned clauses."""

import io
from collections import Counter

import pytest
from helpers import decisions_of, pigeonhole, random_ksat, start_search, step, trail_of

from solver import Formula, Policy
from solver.problem import prepare
from solver.search import Search

CLAUSES = random_ksat(2, 200, 4.5) + random_ksat(3, 200, 0.3, k=5)


def each_decision(search, conflicts):
    """Yield each decision as it is made, with the trail before it."""
    while search.state.conflicts < conflicts:
        before = search.state.decisions
        step(search)
        assert search.status == "UNKNOWN"
        if search.state.decisions > before:
            *trail, decision = trail_of(search)
            yield decision, trail


def is_most_active(search, decision, trail):
    scores = search.state.order.scores.copy()
    chosen = scores[abs(decision) - 1]
    scores[[abs(literal) - 1 for literal in trail]] = 0
    return chosen >= scores.max() * (1 - 1e-9)


@pytest.mark.parametrize("decay", [0.95, 0.6, 1e-30])
def test_vsids_decides_the_most_active_free_variable(decay):
    search = start_search(CLAUSES, f"luby:unit=4,decay={decay}")
    assert all(is_most_active(search, *made) for made in each_decision(search, 100))


def test_each_conflict_bumps_by_one_over_the_decay_more_than_the_last():
    search = start_search(CLAUSES, "luby:decay=0.8")
    for conflict in range(20):
        before = search.state.order.scores.copy()
        search.advance(conflicts=conflict + 1)
        gains = search.state.order.scores.copy() - before
        assert gains[gains > 0] == pytest.approx(0.8**-conflict)
        assert all(gains[code // 2] > 0 for code in search.state.clause.copy())


@pytest.mark.parametrize("share", [0.0, 0.3, 1.0])
def test_random_share_of_decisions_ignores_the_scores(share):
    search = start_search(CLAUSES, f"luby:unit=4,random={share}")
    strays = [not is_most_active(search, *made) for made in each_decision(search, 200)]
    assert sum(strays) / len(strays) == pytest.approx(share, abs=0.07)


def test_phase_false_decides_every_variable_false():
    search = start_search(CLAUSES, "luby:unit=4,phase=false")
    assert all(decision < 0 for decision, _ in each_decision(search, 100))


def test_phase_jw_decides_the_literal_of_greater_jeroslow_wang_weight():
    weights = Counter()
    for clause in CLAUSES:
        weights.update(dict.fromkeys(clause, 2.0 ** -len(clause)))
    search = start_search(CLAUSES, "luby:unit=4,phase=jw")
    assert all(weights[decision] >= weights[-decision] for decision, _ in each_decision(search, 100))


@pytest.mark.parametrize(("initial", "sign"), [("false", -1), ("true", 1)])
def test_saved_phases_start_as_asked_and_repeat_the_trail_after_a_restart(initial, sign):
    search = start_search(CLAUSES, f"fixed:interval=1,initial_phase={initial}")
    made = list(each_decision(search, 1))
    assert all(decision * sign > 0 for decision, _ in made)
    assert not decisions_of(search)
    old = {*made[-1][1], made[-1][0]}
    repeated = [d in old for d, _ in each_decision(search, 2) if d in old or -d in old]
    assert repeated
    assert all(repeated)


def literal_scores(search):
    """TINISAT's scores by DIMACS literal, in units of one occurrence."""
    order = search.state.order
    scores = (order.literal_scores.copy() / order.increment).tolist()
    return {(code // 2 + 1) * (-1) ** code: score for code, score in enumerate(scores)}


def last_learned(search):
    return [(code // 2 + 1) * (-1) ** code for code in search.state.clause.copy().tolist()]


def test_tinisat_scores_start_as_occurrence_counts():
    counts = Counter(literal for clause in CLAUSES for literal in clause)
    assert Counter({x: int(s) for x, s in literal_scores(start_search(CLAUSES, "huang-l")).items()}) == counts


def test_tinisat_credits_each_occurrence_in_the_resolved_clauses():
    # Whatever is decided first, the conflict resolves the two clauses that hold its negation.
    search = start_search([[1, 2], [1, -2], [-1, 2], [-1, -2]], "huang-n")
    before = literal_scores(search)
    decision = max(before, key=before.get)
    search.advance(conflicts=1)
    [decision] = [x for x in (decision, -decision) if [-x] == last_learned(search)]  # the two tie
    gains = {literal: round(score - before[literal]) for literal, score in literal_scores(search).items()}
    other = 3 - abs(decision)
    assert gains == {decision: 0, -decision: 2, other: 1, -other: 1}


def test_tinisat_halves_its_scores_every_128_conflicts():
    search = start_search(CLAUSES, "huang-l")
    for conflict in range(1, 260):
        before = literal_scores(search)
        search.advance(conflicts=conflict)
        least = min(score / before[literal] for literal, score in literal_scores(search).items())
        assert least == pytest.approx(1 if conflict % 128 else 0.5)


@pytest.mark.parametrize("clauses", [CLAUSES, random_ksat(5, 120, 4.8)], ids=["long", "short"])
def test_tinisat_decides_the_best_literal_of_the_newest_unsatisfied_learned_clause(clauses):
    search = start_search(clauses, "luby:unit=2,branching=tinisat,reduce=none,vivify=0")
    learned, from_clauses = [], 0
    while len(learned) < 200 and search.status == "UNKNOWN":
        decisions = search.state.decisions
        step(search)
        if search.state.conflicts > len(learned):
            learned.append(last_learned(search))
        elif search.state.decisions > decisions:
            *trail, decision = trail_of(search)
            true, scores = set(trail), literal_scores(search)
            pool = next((clause for clause in reversed(learned) if true.isdisjoint(clause)), scores)
            free = [literal for literal in pool if literal not in true and -literal not in true]
            assert decision in free
            assert scores[decision] == pytest.approx(max(scores[literal] for literal in free))
            from_clauses += pool is not scores
    assert from_clauses > 50


def deletions(keys: str) -> int:
    proof, problem = io.BytesIO(), prepare(Formula.from_clauses(pigeonhole(12)), None)
    Search(problem, Policy.parse(f"luby:vivify=0,{keys}"), 0, proof=proof).advance(conflicts=1000)
    return proof.getvalue().count(b"d")


def test_reduce_none_deletes_no_clause():
    assert deletions("reduce=none,reduce_first=20") == 0


@pytest.mark.parametrize("mode", ["tiers", "activity"])
def test_reduction_deletes_clauses_but_not_before_it_is_due(mode):
    assert deletions(f"reduce={mode},reduce_first=20") > 100
    assert deletions(f"reduce={mode},reduce_first=1001") == 0


def test_reductions_follow_their_schedule():
    search = start_search(pigeonhole(12), "none:reduce_first=100,reduce_step=50")
    search.advance(conflicts=750)  # due at 100, 250, 450 and 700
    assert search.state.reduction.count == 4


@pytest.mark.parametrize(("share", "left"), [(0, 100), (0.5, 50), (0.75, 25)])
def test_a_reduction_deletes_its_share_of_the_clauses(share, left):
    search = start_search(
        pigeonhole(12), f"none:reduce=activity,reduce_first=100,reduce_share={share},vivify=0"
    )
    while not search.state.reduction.count:
        step(search)
    reasons = len(search.state.level_starts) + search.state.conflicts - 100  # at most so many are spared
    assert left <= len(search.state.learned) <= left + reasons


def test_higher_glue_limits_spare_more_clauses():
    def deleted(keys):
        return deletions(f"reduce_first=20,{keys}")

    assert deleted("core_glue=1000") < deleted("tier_glue=1000") < deleted("core_glue=0,tier_glue=0")
