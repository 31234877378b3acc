"""A study by the engine at commit b0daf40, with its own defaults. Runs with that commit's packages on the path.

It asks for each run through a pipe, and so tunes today's solver.
"""

import json
import sys
from dataclasses import fields
from importlib import import_module
from pathlib import Path
from typing import Any

DEFAULTS = {
    "baseline": "default",
    "objective": "geomean",
    "subproblems": "off",  # cutting would need that commit's solver
    "portfolio": 1,
    "preprocess": True,
}


def main() -> None:
    asks, sys.stdout = sys.stdout, sys.stderr
    given = json.loads(Path("scenario.json").read_text())
    options, setups, budgets, jobs, samplers = (
        import_module(f"tuner.study.{name}") for name in ("options", "setup", "budget", "job", "samplers")
    )
    virtual, measurement = (
        import_module("studies.engine.virtual"),
        import_module("tuner.targets.target").Measurement,
    )
    progress = import_module("tuner.support.progress").Progress()

    def measure(request: Any) -> Any:
        print(
            json.dumps([request.policy, str(request.instance.path), request.seed, request.cap]),
            file=asks,
            flush=True,
        )
        return measurement(*json.loads(sys.stdin.readline()))

    unset = dict.fromkeys(each.name for each in fields(options.StudyOptions))
    chosen = options.StudyOptions(**unset | DEFAULTS | given | {"sampler": samplers.DEFAULT_SAMPLER})
    outcome = jobs.run_study(
        setups.load_setup(chosen, progress),
        budgets.Budget(None, chosen.time),
        Path("study"),
        virtual.VirtualClock(charged=False),
        progress,
        virtual.VirtualOptions(jobs=1, measure=measure),
    )
    found = {"policy": outcome.policy, "runs": outcome.runs, "verdict": outcome.verdict}
    print(json.dumps(found), file=asks, flush=True)


if __name__ == "__main__":
    main()
