"""Earlier winners, given with --start, and the formulas that they were tuned on."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from solver.errors import InputError
from solver.policies.policy import PolicyLike
from solver.policies.policy_file import read_document
from solver.policies.presets import PRESETS
from tuner.runs.run import Run
from tuner.store.journal import JOURNAL, Record, read_records
from tuner.store.study import runs_of
from tuner.support.arguments import as_text
from tuner.targets.target import Target

CHOOSING_PHASES = ("race", "validate", "prune")  # those whose runs help to choose a winner


@dataclass(frozen=True)
class PredictedStarts:
    policies: Sequence[str] = ()  # that the shipped selector gives the training formulas, the commonest first
    trained_on_family: bool = False  # whether its own training had some of those formulas


@dataclass(frozen=True)
class Starts:
    policies: list[str] = field(default_factory=list)
    # Formulas that chose these policies must not test them. A study knows its own by their clauses, and a
    # policy file only by their names.
    digests: set[str] = field(default_factory=set)
    names: set[str] = field(default_factory=set)
    all_names: set[str] = field(default_factory=set)  # from both, for finding near twins

    def inherit(self, records: Iterable[Record]) -> None:
        """Add what a study's journal says of the starts that it had itself."""
        for data in (record["data"] for record in records if record["type"] == "starts"):
            for key, known in self.tuned_on.items():
                known.update(data[key])

    @property
    def tuned_on(self) -> dict[str, set[str]]:
        return {"digests": self.digests, "names": self.names, "all_names": self.all_names}


def read_starts(given: Iterable[PolicyLike], target: Target) -> Starts:
    """Of a study, the start is the search's winner, whatever the verdict."""
    starts = Starts()
    for text in map(as_text, given):
        policy = target.policy(text)
        if text not in PRESETS and os.path.exists(text):
            evidence = read_document(Path(text)).get("evidence")
            with suppress(TypeError, KeyError, InputError):  # people may have edited it
                names = set(map(str, evidence["train"]))  # type: ignore[index]
                starts.all_names.update(names)
                journal = (Path(text) if os.path.isdir(text) else Path(text).parent) / JOURNAL
                records = read_records(journal)
                digests = tuned_on(runs_of(records, journal.parent))
                starts.inherit(records)
                starts.digests.update(digests)
                starts.names.update(() if digests else names)
                if evidence["verdict"] != "improved":  # type: ignore[index]
                    policy = target.policy(evidence["candidate"]["policy"])  # type: ignore[index]
        starts.policies.append(policy)
    return starts


def tuned_on(runs: Iterable[Run]) -> set[str]:
    """The digests of the whole formulas on which these runs helped to choose."""
    return {run.whole_digest for run in runs if run.phase in CHOOSING_PHASES}
