"""One clock cycle of the pipelined implementation, simulated symbolically."""

from typing import NamedTuple

from .design import Design, Fault, Prediction
from .frontend import departures, issue, refill
from .hazards import fault_in, forwarded, register_write
from .isa import Architecture, execute, successor
from .latches import Group, Pipeline, Slot, occupied, only_if
from .logic import FALSE, TRUE, Formula, Logic, Memory, Term, Write


class Resolution(NamedTuple):
    survivors: Group
    redirected: Formula
    pc: Term
    trap_pc: Term


def cycle(logic: Logic, design: Design, state: Pipeline, *, fetching: bool, open_lanes: int) -> Pipeline:
    """The state one cycle later. In normal running, `fetching` is on and every lane is open to issue."""
    *moving, retiring = state.stages
    registers = _write_back(logic, design, retiring, state.visible.registers)
    leaving = departures(logic, design, state, open_lanes)
    issued = issue(logic, design, state, leaving, registers)
    queue, pc = refill(logic, design, state, leaving, fetching=fetching)

    moving[0] = {lane: forwarded(logic, design, state, lane) for lane in moving[0]}
    moving[design.execute_stages - 1] = _execute(logic, design, moving[design.execute_stages - 1])
    resolution = _resolve(logic, design, moving[design.resolve_stage], pc, state.visible.trap_pc)
    moving[design.resolve_stage] = resolution.survivors
    moving[-1], data = _access_memory(logic, design, moving[-1], state.visible.data)

    for stage in range(design.resolve_stage):
        moving[stage] = _squash(logic, moving[stage], resolution.redirected)
    last_lane = design.width - 1
    issued = _squash(
        logic, issued, resolution.redirected, last_lane if design.fault is Fault.NO_ISSUE_SQUASH else None
    )
    queue = _squash(
        logic, queue, resolution.redirected, last_lane if design.fault is Fault.NO_DECODE_SQUASH else None
    )
    return Pipeline(
        Architecture(resolution.pc, resolution.trap_pc, registers, data), queue, (issued, *moving)
    )


def _execute(logic: Logic, design: Design, group: Group) -> Group:
    return {
        lane: slot._replace(outcome=execute(logic, design, slot.instruction, slot.first, slot.second))
        for lane, slot in group.items()
    }


def _resolve(logic: Logic, design: Design, group: Group, pc: Term, trap_pc: Term) -> Resolution:
    """The oldest instruction that traps or was mispredicted redirects fetch and cancels the younger ones."""
    survivors, redirected = {}, FALSE
    for lane, slot in group.items():
        fault = fault_in(design, lane)
        live = logic.all(slot.valid, -redirected)
        traps = logic.all(live, slot.outcome.trapped)
        redirects = logic.any(traps, logic.all(live, _mispredicted(logic, design, slot, fault)))
        pc = logic.mux(redirects, successor(logic, slot.instruction, slot.outcome), pc)
        trap_pc = logic.mux(traps, slot.instruction.pc, trap_pc)
        cancelled = logic.any(
            FALSE if fault is Fault.NO_GROUP_SQUASH else redirected,
            FALSE if fault is Fault.TRAP_COMMITS else slot.outcome.trapped,
        )
        survivors[lane] = only_if(logic, -cancelled, slot)
        redirected = logic.any(redirected, redirects)
    return Resolution(survivors, redirected, pc, trap_pc)


def _mispredicted(logic: Logic, design: Design, slot: Slot, fault: Fault | None) -> Formula:
    if design.prediction is Prediction.NONE:
        return slot.outcome.taken
    right_target = TRUE
    if design.prediction is Prediction.TARGET and fault is not Fault.TARGET_UNCHECKED:
        right_target = logic.equal(slot.guessed_target, slot.outcome.target)
    wrongly_taken = FALSE if fault is Fault.NO_FALL_THROUGH else slot.guessed_taken
    return logic.ite(slot.outcome.taken, -logic.all(slot.guessed_taken, right_target), wrongly_taken)


def _squash(logic: Logic, group: Group, redirected: Formula, spared: int | None = None) -> Group:
    return occupied(
        {lane: slot if lane == spared else only_if(logic, -redirected, slot) for lane, slot in group.items()}
    )


def _access_memory(logic: Logic, design: Design, group: Group, data: Memory) -> tuple[Group, Memory]:
    """Lanes take their turns in program order, so a load sees a store of its own group."""
    done = dict(group)
    for lane in sorted(group, reverse=design.fault is Fault.STORE_ORDER):
        slot = group[lane]
        result = logic.mux(slot.instruction.load, data.read(logic, slot.outcome.address), slot.outcome.result)
        done[lane] = slot._replace(outcome=slot.outcome._replace(result=result))
        valid = TRUE if fault_in(design, lane) is Fault.STORE_INVALID else slot.valid
        data = data.after(
            [Write(logic.all(valid, slot.instruction.store), slot.outcome.address, slot.second)]
        )
    return done, data


def _write_back(logic: Logic, design: Design, group: Group, registers: Memory) -> Memory:
    lanes = sorted(group, reverse=design.fault is Fault.WRITE_BACK_ORDER)
    return registers.after(register_write(logic, group[lane]) for lane in lanes)
