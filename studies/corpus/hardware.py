"""Properties of the designs in `designs.v`, synthesised by Yosys and unrolled by ABC."""

import subprocess
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from solver.formula import Formula
from studies.support.common import program
from studies.support.formulas import unrolled

DESIGNS = Path(__file__).with_name("designs.v")
COMBINATIONAL = "shifter", "counter", "divider", "hamming", "decimal"
SEQUENTIAL = "cache", "forwarding", "lock", "arbiter", "stack"


def _encode(module: str, size: int, seed: int) -> Formula:
    steps = (
        f"chparam -set SIZE {size} -set VARIANT {seed} {module}; prep -top {module}; memory; "
        "setundef -zero -init; techmap; dffunmap; aigmap; opt_clean; write_aiger design.aig"
    )
    with TemporaryDirectory() as folder:
        subprocess.run(
            [program("yosys"), "-q", "-f", "verilog -mem2reg", "-p", steps, DESIGNS],
            cwd=folder,
            check=True,
            capture_output=True,
        )
        return unrolled(Path(folder, "design.aig"), size if module in SEQUENTIAL else 1)


KINDS = {module: partial(_encode, module) for module in COMBINATIONAL + SEQUENTIAL}
