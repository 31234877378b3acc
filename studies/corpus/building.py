"""Writes the corpus: of each family, some short formulas and, where it has them, two long ones."""

import argparse
import json
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from solver.search import TICKS_PER_SECOND
from studies.corpus.families import FAMILIES
from studies.support.common import output_folder, written
from studies.support.formulas import reference_run
from tuner.support.files import write_text


@dataclass(frozen=True)
class Band:
    """In nominal seconds of the reference policy."""

    formulas: int
    least: float
    most: float


SHORT, LONG = Band(10, 0.015, 0.8), Band(2, 0.8, 6.0)
EFFORT = 50.0  # nominal seconds of runs, after which a family makes do with what it has
ATTEMPTS = 40


def folder_of(name: str) -> Path:
    return output_folder("corpus") / name


def lengths_of(name: str) -> dict[Path, float]:
    """A family's formulas, with the reference policy's nominal seconds. It is built if need be."""
    if not (listed := folder_of(name) / "lengths.json").exists():
        folder_of(name).mkdir(exist_ok=True)
        write_text(listed, json.dumps(_build(name), indent=0))
    return {folder_of(name) / file: seconds for file, seconds in json.loads(listed.read_text()).items()}


def _build(name: str) -> dict[str, float]:
    stream, kept, digests = FAMILIES[name](), dict[str, float](), set[str]()
    room, spent, step = {each: each.formulas for each in (SHORT, LONG)}, 0.0, None
    for _ in range(ATTEMPTS):
        try:
            label, formula = next(stream) if step is None else stream.send(step)
        except StopIteration:
            break
        wanted = SHORT if room[SHORT] else LONG
        limit = LONG.most if room[LONG] and (wanted is LONG or spent < LONG.most) else SHORT.most
        run = reference_run(formula, limit)
        seconds = run.cost / TICKS_PER_SECOND if run else limit
        is_new = formula.digest not in digests
        for band in room:
            if run and is_new and room[band] and band.least <= seconds < band.most:
                kept[written(folder_of(name) / f"{label}.cnf", lambda: formula).name] = round(seconds, 3)  # noqa: B023
                digests.add(formula.digest)
                room[band] -= 1
        aim = (wanted.least * wanted.most) ** 0.5
        step = 1 if seconds < aim or not is_new else -1 if seconds > 2 * aim or not run else 0
        if (spent := spent + seconds) > EFFORT or not any(room.values()):
            break
    return kept


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=list(FAMILIES))
    parser.add_argument("--jobs", type=int, default=2)
    given = parser.parse_args()
    with ProcessPoolExecutor(given.jobs) as pool:
        for name, lengths in zip(given.families, pool.map(lengths_of, given.families), strict=True):
            print(name, *sorted(lengths.values()), flush=True)


if __name__ == "__main__":
    main()
