"""Earlier winners, given with --start, and the formulas that they were tuned on."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from solver.errors import InputError
from solver.policies.policy import PolicyLike
from solver.policies.policy_file import read_document
from solver.policies.presets import PRESETS
from tuner.families.sketch import Sketch
from tuner.results.figures import KEPT
from tuner.runs.run import Run
from tuner.store.journal import JOURNAL, Record, read_records
from tuner.store.study import runs_of
from tuner.support.arguments import as_text
from tuner.targets.target import Target

SKETCHES = "sketches"  # the type of the record that has those of the formulas that a study was tuned on
CHOOSING_PHASES = (
    "screen",
    "race",
    "validate",
    "choose",
)  # those whose runs help to choose a policy


@dataclass(frozen=True)
class Starts:
    policies: list[str] = field(default_factory=list)
    tuned: set[str] = field(
        default_factory=set
    )  # those of them that came with the formulas they were tuned on
    # Formulas that chose these policies must not test them. A study knows its own by their clauses, and a
    # policy file only by their names.
    digests: set[str] = field(default_factory=set)
    names: set[str] = field(default_factory=set)
    all_names: set[str] = field(default_factory=set)  # from both, for finding near twins
    sketches: dict[str, Sketch] = field(default_factory=dict)  # of the digests, for the same

    @property
    def tuned_on(self) -> dict[str, set[str]]:
        return {"digests": self.digests, "names": self.names, "all_names": self.all_names}

    def untuned(self) -> "Starts":
        return Starts([each for each in self.policies if each not in self.tuned])


def remembered_starts(records: Iterable[Record]) -> Starts:
    """What a study's journal says of the formulas that its own starts were tuned on."""
    starts = Starts()
    for data in (record["data"] for record in records if record["type"] == "starts"):
        for key, known in starts.tuned_on.items():
            known.update(data[key])
    return starts


def read_starts(given: Iterable[PolicyLike], target: Target) -> Starts:
    """Of a study, the start is its candidate, whatever the verdict."""
    starts = Starts()
    for text in map(as_text, given):
        policy = target.policy(text)
        if text not in PRESETS and os.path.exists(text):
            evidence = read_document(Path(text)).get("evidence")
            names: set[str] = set()
            with suppress(TypeError, KeyError, InputError):  # people may have edited it
                names = set(map(str, evidence["train"]))  # type: ignore[index]
                starts.all_names.update(names)
                journal = (Path(text) if os.path.isdir(text) else Path(text).parent) / JOURNAL
                records = read_records(journal)
                digests = tuned_on(runs_of(records, journal.parent))
                for key, known in remembered_starts(records).tuned_on.items():
                    starts.tuned_on[key].update(known)
                starts.digests.update(digests)
                for data in (record["data"] for record in records if record["type"] == SKETCHES):
                    starts.sketches.update(
                        {digest: Sketch(*map(tuple, each)) for digest, each in data.items()}
                    )
                starts.names.update(() if digests else names)
                if evidence["verdict"] == KEPT:  # type: ignore[index]
                    policy = target.policy(evidence["candidate"]["policy"])  # type: ignore[index]
            starts.tuned.update([policy] if names else ())
        starts.policies.append(policy)
    return starts


def tuned_on(runs: Iterable[Run]) -> set[str]:
    """The digests of the whole formulas on which these runs helped to choose."""
    return {run.whole_digest for run in runs if run.phase in CHOOSING_PHASES}
