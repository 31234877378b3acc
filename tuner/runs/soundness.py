"""Finding the policies that give wrong results, by checking all the runs' answers against each other.

A wrong model convicts its policy outright. A model that was checked proves its instance satisfiable, and the
whole formula too if the instance is a sub-problem; so it convicts every policy that answered UNSAT on either.
Answers that disagree with no model to settle them are a dispute, in which nobody can be blamed.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from solver.errors import InputError
from tuner.families.instance import Instance
from tuner.runs.run import Run
from tuner.targets.target import ANSWERS, FAILED, WRONG_ANSWER, WRONG_MODEL

WRONG = (WRONG_MODEL, WRONG_ANSWER)


class Answers:
    def __init__(self) -> None:
        self.unsound: dict[
            str, Run
        ] = {}  # replaced and never changed, so that any thread may iterate over it
        # By digest, and then by policy: the first run that gave or implied each answer.
        self._sat: defaultdict[str, dict[str, Run]] = defaultdict(dict)
        self._unsat: defaultdict[str, dict[str, Run]] = defaultdict(dict)
        self._proofs: dict[str, Run] = {}  # by digest: a run whose model was checked

    def add(self, run: Run) -> None:
        if run.failure in WRONG:
            self._convict(run)
        for digest in _concerned(run):
            (self._sat if run.status == "SAT" else self._unsat)[digest].setdefault(run.policy, run)
            if run.verified:
                self._proofs.setdefault(digest, run)
            if proof := self._proofs.get(digest):
                detail = f'it answered UNSAT, but "{proof.policy}" found a model'
                for wrong in self._unsat.pop(digest, {}).values():
                    self._convict(replace(wrong, status=FAILED, failure=WRONG_ANSWER, detail=detail))

    def dispute(self, run: Run) -> tuple[Run, Run] | None:
        """An UNSAT and a SAT run that contradict each other about this run's instance, with neither convicted."""
        for digest in _concerned(run):
            unsat, sat = (
                next((each for each in side[digest].values() if each.policy not in self.unsound), None)
                for side in (self._unsat, self._sat)
            )
            if unsat and sat:
                return unsat, sat
        return None

    def _convict(self, run: Run) -> None:
        if run.policy not in self.unsound:
            self.unsound = {**self.unsound, run.policy: run}


def against_list(run: Run, instance: Instance) -> Run:
    """The run, as a wrong answer if it contradicts the instance's list. A sub-problem of SAT may be UNSAT."""
    if (
        run.status not in ANSWERS
        or instance.answer in ("", run.status)
        or (instance.cube and run.status == "UNSAT")
    ):
        return run
    if run.verified:
        raise InputError(f"{instance.path}: it is listed as UNSAT, but has a model. Correct the list.")
    detail = f"it answered {run.status}, but the list says {instance.answer}"
    return replace(run, status=FAILED, failure=WRONG_ANSWER, detail=detail)


def without_disputes(runs: Sequence[Run]) -> list[Run]:
    """Leaves out the answers that are in dispute, so that a resumed study makes those runs again."""
    answers = Answers()
    for run in runs:
        answers.add(run)
    return [run for run in runs if run.policy in answers.unsound or not answers.dispute(run)]


def _concerned(run: Run) -> list[str]:
    """The digests of the instances for which this run's answer holds."""
    if run.status == "SAT" and run.digest != run.whole_digest:
        return [run.digest, run.whole_digest]
    return [run.digest] if run.status in ANSWERS else []
