"""Choosing short formulas by a rule that owes nothing to our solver or to the policies that are compared.

A family's files are tried in a fixed random order. One is taken if CaDiCaL solves it quickly, but not without search.
"""

import re
import signal
import subprocess
import sys
from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path

from studies.support.circuits import Circuit, lot
from studies.support.common import output_folder, program
from studies.support.ledger import Ledger, Record
from tuner.families.discovery import discover

MOST_SECONDS = 0.5  # of CaDiCaL's CPU time
LEAST_CONFLICTS = 1000


def choose(families: Sequence[Path], least: int, most: int) -> list[list[Circuit]]:
    """From `least` to `most` formulas of each family that has them. CaDiCaL's runs are kept, so the choice stays."""
    ledger = Ledger(output_folder(__file__) / "cadical.jsonl")

    def is_suitable(formula: Circuit) -> bool:
        run = ledger.run([formula.key], partial(_run_cadical, formula.path))
        return bool(run["status"] != "UNKNOWN" and run["conflicts"] >= LEAST_CONFLICTS)

    chosen = []
    for family in families:
        files = sorted(map(Circuit, discover(family).files.values()), key=lambda each: lot(each.name))
        suitable = list(islice(filter(is_suitable, files), most))
        if len(suitable) >= least:
            chosen.append(suitable)
        else:
            print(f"{family} is left out: {len(suitable)} of its formulas are suitable.", flush=True)
    if not chosen:
        sys.exit(f"No family has {least} formulas that CaDiCaL solves in {MOST_SECONDS} s, with search.")
    return chosen


def _run_cadical(path: Path) -> Record:
    """The timer counts CPU time, so a busy machine does not shorten it."""
    ended = subprocess.run(
        [program("cadical"), "-n", "--force", path],
        capture_output=True,
        text=True,
        preexec_fn=partial(signal.setitimer, signal.ITIMER_PROF, MOST_SECONDS),
    )
    conflicts = re.search(r"^c conflicts: +(\d+)", ended.stdout, re.MULTILINE)
    status = {10: "SAT", 20: "UNSAT"}.get(ended.returncode, "UNKNOWN")
    return {"status": status, "conflicts": int(conflicts[1]) if conflicts else 0}
