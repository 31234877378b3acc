"""Everything that is read and checked before a tournament spends any time on runs."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from solver.policies.policy import Policy
from tuner.store.identity import Identity
from tuner.study.setup import Setup
from tuner.support.arguments import as_name, as_text
from tuner.support.progress import Progress
from tuner.support.seeds import fingerprint
from tuner.targets.builtin import BuiltIn
from tuner.targets.memory import memory_limit
from tuner.tournament.entrants import Entrant, WithRules, read_entrants
from tuner.tournament.formulas import load_families, split_each
from tuner.tournament.options import TournamentOptions
from tuner.tournament.result import KIND


@dataclass(frozen=True, kw_only=True)
class TournamentSetup:
    shared: Setup  # what the entrants' studies have in common. Its target can run the policies of them all
    entrants: Sequence[Entrant]
    homes: Mapping[str, str]  # by digest: the label of each formula's family
    baseline_name: str  # as it was typed
    terms: str = ""  # which keys are tuned and which are held, in words

    def study_of(self, entrant: Entrant) -> Setup:
        """Its baseline is the entrant's own untuned policy, so whatever the study chooses is of the entrant's kind."""
        return replace(self.shared, target=entrant.target, space=entrant.space, baseline=entrant.untuned)

    @property
    def settings(self) -> dict[str, Any]:
        """What a command must repeat to resume."""
        return {
            "kind": KIND,
            "list of entrants": " ".join(each.name for each in self.entrants),
            "rule": " ".join(each.rule.contents.digest for each in self.entrants if each.rule) or None,
            "baseline": self.shared.baseline,
            **self.shared.settings,
            "space": fingerprint([(each.space.fingerprint, each.untuned) for each in self.entrants])[:20],
        }

    @property
    def identity(self) -> Identity:
        return replace(self.shared.identity, settings=self.settings, extras={})

    @property
    def default_folder(self) -> Path:
        name = re.sub(r"[^\w.-]+", "_", "_".join(dict.fromkeys(self.homes.values())))[:60]
        return Path("results", f"{KIND}-{name}-{fingerprint(self.settings)[:6]}")


def load_setup(options: TournamentOptions, progress: Progress) -> TournamentSetup:
    """Cheap checks come first."""
    assert isinstance(options.entrants, tuple) and isinstance(options.family, tuple)
    solver = BuiltIn(options.preprocess, memory=memory_limit(options.memory))
    baseline = solver.policy(as_text(options.baseline))
    freed = None if options.space is None else solver.space(as_name(options.space))
    entrants = read_entrants(options.entrants, solver, baseline, freed, progress)
    family, homes = load_families(options.family, options.group_by, progress)
    for note in (*(freed.notes if freed else ()), *family.notes):
        progress.note(note)
    rules = tuple(each.rule for each in entrants if each.rule)
    shared = Setup(
        family=family,
        test=None,
        split=split_each(family, homes, options.seed),
        target=WithRules(solver.preprocess, memory=solver.memory, rules=rules),
        space=entrants[0].space,
        baseline=baseline,
        cutoff=options.cutoff,
        objective=options.objective,
        subproblems=options.subproblems,
        group_by=options.group_by,
        seed=options.seed,
        preprocess=options.preprocess,
    )
    progress.update("Loading or compiling the solver", 0, None)
    shared.target.start()
    tuned = "its own keys" if freed is None else f"its own keys and those of the space {options.space}"
    whose = (
        "the first member of the baseline, which is a portfolio" if Policy.parse(baseline).partners else None
    )
    return TournamentSetup(
        shared=shared,
        entrants=entrants,
        homes=homes,
        baseline_name=str(options.baseline),
        terms=f"Each entrant tunes {tuned}. Its other keys are those of {whose or 'the baseline'}.",
    )
