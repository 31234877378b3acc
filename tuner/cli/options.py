"""Options that several commands have, and the Python functions do not."""

from collections.abc import Sequence
from typing import Annotated

from tuner.support.options import Argument, Option, count, seconds

POLICY_HELP = (
    "A preset, a policy file, a spec such as luby:unit=32 or modern:decay=0.8, or several with + between."
)

Files = Annotated[Sequence[str], Argument("FILE...", "DIMACS files, or folders of them.")]
Json = Annotated[bool, Option("", "Print one JSON value and nothing else.", flags=("--json",))]
Csv = Annotated[bool, Option("", "Print CSV.", flags=("--csv",))]
Quiet = Annotated[bool, Option("", "Show no progress or notes.", flags=("--quiet", "-q"))]
Seeds = Annotated[int, Option("N", "Runs of each policy on each instance.", count)]
Cutoff = Annotated[float, Option("S", "Seconds for one run.", seconds)]
