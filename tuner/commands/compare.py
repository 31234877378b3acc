"""`tune compare`: from the command's words to solvers and their policies."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from search_spaces.description import RESTARTS
from search_spaces.space import Dimension
from search_spaces.translation import SOLVERS
from solver.errors import InputError
from solver.policies.policy_file import read_document
from solver.policies.presets import PRESETS
from tuner.commands.solvers import Solvers
from tuner.evaluation.comparison import Comparison, compare_on
from tuner.evaluation.sweeps import KeyScale, Sweep, check_count, is_sweep, read_sweep
from tuner.support.progress import Progress
from tuner.targets.loading import load_target
from tuner.targets.mixed import Mixed
from tuner.targets.target import Target

OURS = "builtin"


def compare_words(
    family: str, words: Sequence[str], given: Solvers, progress: Progress, **options: Any
) -> Comparison:
    """Each word is a policy or a sweep: of the command's own solver, or of another that it names."""
    own = load_target(
        given.solver,
        given.solver_path,
        given.preprocess,
        space=given.space,
        memory=given.memory,
        rule=given.rule,
    )
    others = cache(
        lambda name: own if name == own.name else load_target(name, None, True, memory=given.memory)
    )
    entries, sweeps = dict[str, tuple[Target, str]](), list[Sweep]()
    for word in words:
        target, prefix = _solver_of(word, own, others)
        if is_sweep(word) and not os.path.exists(word):
            sweeps.append(read_sweep(word, partial(_scale_of, target)))
        texts = sweeps[-1].points if sweeps and sweeps[-1].text == word else [word]
        check_count(len(entries) + len(texts))
        entries |= {text: (target, target.policy(text[prefix:] or "default")) for text in texts}
    if len(entries) < 2:
        raise InputError(f'"{words[0]}" is one policy. Give at least two different ones.')
    targets = [target for target, _ in entries.values()]
    if all(each is targets[0] for each in targets):
        target, policies = targets[0], {text: policy for text, (_, policy) in entries.items()}
    else:
        policies = {text: f"{target.name}:{policy}".rstrip(":") for text, (target, policy) in entries.items()}
        target = Mixed({policies[text]: entry for text, entry in entries.items()}).as_target
        note = "Costs are CPU seconds, with parsing and preprocessing."
        if any(each.is_builtin for each in targets):
            note += " The built-in solver's leave out the start of its process."
        progress.note(note)
    comparison = compare_on(family, target, policies, progress, sweeps=sweeps, **options)
    for note in _tuned_on_these(words, {run.instance for run in next(iter(comparison.runs.values()))}):
        progress.note(note)
    return comparison


def _solver_of(word: str, own: Target, others: Callable[[str], Target]) -> tuple[Target, int]:
    """The solver that a word is for, and how many characters of it say so. The command's own has the first claim."""
    name, _, _ = word.partition(":")
    if name not in (OURS, *SOLVERS) and not os.path.exists(word):
        return own, 0
    with suppress(InputError):
        own.policy(word)
        return own, 0
    if name in (OURS, *SOLVERS) and not os.path.isfile(Path(word, "policy.json")):
        return others(name), len(name) + 1
    solver = str(read_document(Path(word)).get("solver", OURS))
    if solver not in (own.name, OURS, *SOLVERS):
        raise InputError(
            f"{word}: this policy is for the solver {solver}. Say how to run that with --solver."
        )
    return others(solver), 0


def _scale_of(target: Target, key: str) -> KeyScale:
    """As the solver's spaces have it."""
    for dimension in _dimensions(target):
        names = [
            getattr(dimension, "key", None),
            *(word.partition("=")[0] for word in getattr(dimension, "flag_words", ())),
        ]
        if not dimension.options and key.lower() in names:
            return KeyScale(dimension.is_whole, dimension.log)
    return KeyScale(target.is_whole(key.lower()) if hasattr(target, "is_whole") else None)


def _dimensions(target: Target) -> Iterator[Dimension]:
    for name in (getattr(target, "chosen_space", None), "default", RESTARTS):
        with suppress(InputError):
            yield from target.space(name).dimensions.values()


def _tuned_on_these(words: Sequence[str], formulas: set[str]) -> Iterator[str]:
    for word in (word for word in words if word not in PRESETS and os.path.exists(word)):
        with suppress(InputError, KeyError, TypeError):
            if known := formulas.intersection(read_document(Path(word))["evidence"]["train"]):
                yield f"{word} was tuned on formulas with the names of {len(known)} of these, which flatters it."
