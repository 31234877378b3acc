"""Keeping a study true to its formulas' comments, which another solver may read.

A formula is known by its clauses, so that runs outlive a change of layout. A record of the type `comments` holds
the hash of each formula's comments where that is new. A run was made with the latest before it, or else the first.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from tuner.families.instance import Instance
from tuner.store.journal import Record
from tuner.support.comments import comments_digest
from tuner.support.seeds import fingerprint
from tuner.targets.target import Target

COMMENTS = "comments"


def comments_seen(target: Target, instances: Iterable[Instance]) -> dict[str, str]:
    """By digest, the hash of each formula's comments. The built-in solver reads none."""
    return {} if target.is_builtin else {each.digest: comments_digest(each.path) for each in instances}


def unrecorded(records: Sequence[Record], comments: Mapping[str, str]) -> dict[str, str]:
    latest = _recorded(records)
    return {digest: each for digest, each in comments.items() if latest.get(digest) != each}


def edition_of(records: Sequence[Record], comments: Mapping[str, str], otherwise: str) -> str:
    """The fingerprint stays as it is while the comments are those that the study began with."""
    first = _recorded(records[::-1])
    changed = sorted((digest, each) for digest, each in comments.items() if first.get(digest, each) != each)
    return fingerprint(otherwise, changed)[: len(otherwise)] if changed else otherwise


def current_runs(records: Sequence[Record]) -> Iterator[Record]:
    """Those that were made with the latest comments."""
    then, latest = _recorded(records[::-1]), _recorded(records)
    for record in records:
        if record["type"] == COMMENTS:
            then |= record["data"]
        elif record["type"] == "run":
            digest = record["data"]["digest"].partition("+")[0]
            if then.get(digest) == latest.get(digest):
                yield record


def _recorded(records: Sequence[Record]) -> dict[str, str]:
    return {
        digest: each
        for record in records
        if record["type"] == COMMENTS
        for digest, each in record["data"].items()
    }
