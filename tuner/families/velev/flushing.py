"""Burch and Dill's correctness criterion (CAV 1994).

Flushing maps a pipeline state to the architectural state it stands for. The pipeline is correct if, from
any state, a cycle and then a flush ends where a flush and then 0 to `width` specification steps does.
"""

from .design import Design
from .isa import Architecture, specification_step
from .latches import Pipeline, arbitrary_pipeline
from .logic import Formula, Logic
from .pipeline import cycle


def correctness(logic: Logic, design: Design) -> Formula:
    """A formula that is valid exactly if the diagram commutes."""
    return logic.any(*matches_by_step_count(logic, design))


def matches_by_step_count(logic: Logic, design: Design) -> list[Formula]:
    """For each count from 0 to the width, whether one cycle amounts to that many specification steps."""
    start = arbitrary_pipeline(logic, design)
    specified = [flush(logic, design, start)]
    implemented = flush(logic, design, cycle(logic, design, start, fetching=True, open_lanes=design.width))
    for _ in range(design.width):
        specified.append(specification_step(logic, design, specified[-1]))
    return [_same(logic, implemented, state, f"probe{count}") for count, state in enumerate(specified)]


def flush(logic: Logic, design: Design, state: Pipeline) -> Architecture:
    """Run the pipeline without fetching until it is empty.

    The flush is controlled (Burch, DAC 1996): queued instructions enter an empty pipeline one at a time, so
    its length does not depend on stalls. The bypasses and interlocks are tested all the same, since the one
    normal cycle issues through them the very instructions that the other side of the diagram runs alone.
    """
    state = _drain(logic, design, state)
    for lane in range(design.width):
        state = cycle(logic, design, state, fetching=False, open_lanes=1 if design.sliding else lane + 1)
        state = _drain(logic, design, state)
    assert not state.queue and not any(state.stages), "the flush left an instruction in flight"
    return state.visible


def _drain(logic: Logic, design: Design, state: Pipeline) -> Pipeline:
    for _ in state.stages:
        state = cycle(logic, design, state, fetching=False, open_lanes=0)
    return state


def _same(logic: Logic, left: Architecture, right: Architecture, probe: str) -> Formula:
    # Memories are equal if they agree at an arbitrary address. Each step count has its own addresses: with
    # shared ones, one register could match one count and another register another.
    register, address = logic.function(f"{probe}.register"), logic.function(f"{probe}.address")
    return logic.all(
        logic.equal(left.pc, right.pc),
        logic.equal(left.trap_pc, right.trap_pc),
        logic.equal(left.registers.read(logic, register), right.registers.read(logic, register)),
        logic.equal(left.data.read(logic, address), right.data.read(logic, address)),
    )
