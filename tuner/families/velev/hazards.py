"""Data hazards: the bypass network, and the interlocks that cover what it cannot."""

from .design import Design, Fault
from .isa import is_alu
from .latches import Pipeline, Slot
from .logic import FALSE, TRUE, Formula, Logic, Term, Write, latest


def register_write(logic: Logic, slot: Slot) -> Write:
    enabled = logic.all(slot.valid, slot.instruction.writes)
    return Write(enabled, slot.instruction.destination, slot.outcome.result)


def fault_in(design: Design, lane: int) -> Fault | None:
    """The design's fault if `lane` is the one to have it."""
    memory_fault = design.fault in (Fault.NO_STORE_INTERLOCK, Fault.STORE_INVALID)
    return design.fault if lane == (design.memory_lanes if memory_fault else design.width) - 1 else None


def forwarded(logic: Logic, design: Design, state: Pipeline, lane: int) -> Slot:
    """The slot in `lane` of stage 0, with its operands brought up to date."""
    slot = state.stages[0][lane]

    def operand(register: Term, stale: Term, fault: Fault | None) -> Term:
        return latest(logic, _bypassed_writes(logic, design, state, fault), register, stale)

    # Only the second operand's multiplexer is ever faulty, which leaves fewer ways to expose the fault.
    return slot._replace(
        first=operand(slot.instruction.source1, slot.first, None),
        second=operand(slot.instruction.source2, slot.second, fault_in(design, lane)),
    )


def _bypassed_writes(logic: Logic, design: Design, state: Pipeline, fault: Fault | None) -> list[Write]:
    """The results on the bypass network, in rising priority: the youngest must come last."""
    last, *younger = (list(state.stages[stage].values()) for stage in reversed(design.bypasses))
    if fault is Fault.NO_BYPASS:
        last = []
    elif fault is Fault.BYPASS_PRIORITY:
        last, younger[0] = younger[0], last
    elif fault is Fault.BYPASS_LANE_ORDER:
        last.reverse()
    elif fault is Fault.BYPASS_INVALID:
        last = [slot._replace(valid=TRUE) for slot in last]
    elif fault is Fault.BYPASS_NON_WRITER:
        last = [slot._replace(instruction=slot.instruction._replace(writes=TRUE)) for slot in last]
    return [register_write(logic, slot) for group in (last, *younger) for slot in group]


def must_wait(logic: Logic, design: Design, state: Pipeline, lane: int) -> Formula:
    """Whether the instruction in `lane` of the decode queue cannot issue in this cycle."""
    slot, fault = state.queue[lane], fault_in(design, lane)
    instruction = slot.instruction
    reads_second = logic.any(
        instruction.branch,
        FALSE if fault is Fault.NO_STORE_INTERLOCK else instruction.store,
        logic.all(is_alu(logic, instruction), -instruction.uses_immediate),
    )

    def depends_on(producer: Slot, second_matters: Formula = reads_second) -> Formula:
        write = register_write(logic, producer)
        second = logic.all(second_matters, logic.equal(write.address, instruction.source2))
        return logic.all(write.enabled, logic.any(logic.equal(write.address, instruction.source1), second))

    reasons = [logic.any(instruction.load, instruction.store)] if lane >= design.memory_lanes else []
    for older, producer in state.queue.items():
        if older < lane:
            overlooked = fault is Fault.NO_GROUP_INTERLOCK and older == lane - 1
            reasons.append(depends_on(producer, FALSE if overlooked else reads_second))
    # Write-back needs no interlock: it reaches decode through the register file.
    for stage, group in enumerate(state.stages[:-1]):
        for producer in group.values():
            late = _unavailable(design, producer, stage + 1, fault)
            reasons.append(logic.all(late, depends_on(producer)))
    return logic.all(slot.valid, logic.any(*reasons))


def _unavailable(design: Design, producer: Slot, stage: int, fault: Fault | None) -> Formula:
    """Whether the producer's result will be off the bypass network when it is in `stage`."""
    load = producer.instruction.load
    bypassed = stage in design.bypasses
    if fault is Fault.SHORT_LOAD_STALL and stage == _last_load_stall(design):
        return FALSE if bypassed else -load
    if not bypassed:
        return load if fault is Fault.NO_ALU_INTERLOCK else TRUE
    return FALSE if stage == design.write_stage else load


def _last_load_stall(design: Design) -> int:
    return design.write_stage - 1 if design.write_stage in design.bypasses else design.write_stage
