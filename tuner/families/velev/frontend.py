"""Fetch and decode: which instructions issue, and what takes their place in the queue."""

from .design import Design, Fault, Prediction
from .hazards import fault_in, must_wait
from .isa import branch_target, fetch, next_pc
from .latches import Group, Pipeline, Slot, arbitrary_slot, choose, fit_lane, occupied, only_if
from .logic import FALSE, TRUE, Formula, Logic, Memory, Term


def departures(logic: Logic, design: Design, state: Pipeline, open_lanes: int) -> list[Formula]:
    """For each lane, whether it leaves the queue. Issue is in order, so each implies those before it."""
    leaving, unblocked = [], TRUE
    for lane in range(design.width):
        if lane >= open_lanes:
            unblocked = FALSE
        elif lane in state.queue:
            unblocked = logic.all(unblocked, -must_wait(logic, design, state, lane))
        leaving.append(unblocked)
    return leaving


def issue(logic: Logic, design: Design, state: Pipeline, leaving: list[Formula], registers: Memory) -> Group:
    """The next contents of stage 0. `registers` has this cycle's write-back in it."""
    issued = occupied({lane: only_if(logic, leaving[lane], slot) for lane, slot in state.queue.items()})
    for lane, slot in issued.items():
        stale = fault_in(design, lane) is Fault.NO_WRITE_THROUGH
        first = registers.read(logic, slot.instruction.source1)
        second = (state.visible.registers if stale else registers).read(logic, slot.instruction.source2)
        issued[lane] = fit_lane(design, lane, slot._replace(first=first, second=second))
    return issued


def refill(
    logic: Logic, design: Design, state: Pipeline, leaving: list[Formula], *, fetching: bool
) -> tuple[Group, Term]:
    """The next queue and PC, unless a redirect overrides them."""
    width, pc = design.width, state.visible.pc
    fetched, pcs = _fetch_group(logic, design, pc) if fetching else ([], [pc] * (width + 1))
    line = state.queue | dict(enumerate(fetched, start=width))
    if design.sliding:
        queue, shifts = dict(state.queue), range(1, width + 1)
    else:
        queue = {lane: only_if(logic, -leaving[lane], slot) for lane, slot in state.queue.items()}
        shifts = range(width, width + 1)
    for shift in shifts:  # The longest shift that is allowed comes last, and wins.
        allowed = leaving[shift - 1]
        if allowed == FALSE:
            break
        moved = [choose(logic, allowed, line.get(lane + shift), queue.get(lane)) for lane in range(width)]
        queue = {lane: slot for lane, slot in enumerate(moved) if slot}
        pc = logic.mux(allowed, pcs[shift], pc)
    return queue, pcs[width] if design.fault is Fault.STALL_SKIPS else pc


def _fetch_group(logic: Logic, design: Design, pc: Term) -> tuple[list[Slot], list[Term]]:
    """A group along the predicted path, and the PC before each instruction and after the last."""
    slots, pcs = [], [pc]
    for lane in range(design.width):
        instruction = fetch(logic, design, pcs[-1])
        slot = arbitrary_slot(logic, design, f"fetch.{lane}")
        taken, target = FALSE, slot.guessed_target
        if design.prediction is Prediction.DIRECTION:
            taken, target = (
                logic.all(instruction.branch, slot.guessed_taken),
                branch_target(logic, instruction),
            )
        elif design.prediction is Prediction.TARGET:
            taken = logic.all(logic.any(instruction.branch, instruction.jump), slot.guessed_taken)
        slots.append(
            slot._replace(valid=TRUE, instruction=instruction, guessed_taken=taken, guessed_target=target)
        )
        pcs.append(logic.mux(taken, target, next_pc(logic, pcs[-1])))
    return slots, pcs
