"""The instruction set, and its specification: a machine that runs one whole instruction a step.

The data path is uninterpreted functions, shared with the pipeline. A proof therefore holds for every word
size, ALU and program. Instruction memory is read-only: each field is a function of the PC.
"""

from typing import NamedTuple

from .design import Design
from .logic import FALSE, Formula, Logic, Memory, Term, Write


class Instruction(NamedTuple):
    """A decoded instruction. At most one of the four kinds holds; with none, it is an ALU operation."""

    load: Formula
    store: Formula
    branch: Formula
    jump: Formula
    uses_immediate: Formula
    writes: Formula
    pc: Term
    opcode: Term
    source1: Term
    source2: Term
    destination: Term
    immediate: Term


FLAG_COUNT = Instruction._fields.index("pc")  # the fields before it are formulas, the rest terms


class Outcome(NamedTuple):
    """What the execute units make of an instruction and its operands."""

    result: Term
    address: Term
    taken: Formula
    target: Term
    trapped: Formula


class Architecture(NamedTuple):
    """The state that a program can see."""

    pc: Term
    trap_pc: Term  # of the last instruction that trapped
    registers: Memory
    data: Memory


def decode(logic: Logic, design: Design, origin: str, pc: Term, *key: Term) -> Instruction:
    """The instruction whose fields are the functions named after `origin`, applied to `key`."""

    def bit(field: str, present: bool = True) -> Formula:
        return logic.predicate(f"{origin}.{field}", *key) if present else FALSE

    load, store, branch = bit("load"), bit("store", design.stores), bit("branch")
    return Instruction(
        load,
        logic.all(-load, store),
        logic.all(-load, -store, branch),
        logic.all(-load, -store, -branch, bit("jump", design.jumps)),
        bit("uses_immediate", design.immediates),
        logic.any(load, logic.all(-store, -branch, bit("writes"))),
        pc,
        *(logic.function(f"{origin}.{field}", *key) for field in Instruction._fields[FLAG_COUNT + 1 :]),
    )


def fetch(logic: Logic, design: Design, pc: Term) -> Instruction:
    return decode(logic, design, "program", pc, pc)


def next_pc(logic: Logic, pc: Term) -> Term:
    return logic.function("next_pc", pc)


def branch_target(logic: Logic, instruction: Instruction) -> Term:
    return logic.function("branch_target", instruction.pc, instruction.immediate)


def trap_handler(logic: Logic) -> Term:
    return logic.function("trap_handler")


def is_alu(logic: Logic, instruction: Instruction) -> Formula:
    return -logic.any(instruction.load, instruction.store, instruction.branch, instruction.jump)


def execute(logic: Logic, design: Design, instruction: Instruction, first: Term, second: Term) -> Outcome:
    """Jumps go through a register and link; ALU operations trap on overflow."""
    alu_inputs = (
        instruction.opcode,
        first,
        logic.mux(instruction.uses_immediate, instruction.immediate, second),
    )
    overflow = logic.predicate("overflow", *alu_inputs) if design.traps else FALSE
    condition = logic.predicate("condition", instruction.opcode, first, second)
    return Outcome(
        result=logic.mux(
            instruction.jump, next_pc(logic, instruction.pc), logic.function("alu", *alu_inputs)
        ),
        address=logic.function("address", first, instruction.immediate),
        taken=logic.any(instruction.jump, logic.all(instruction.branch, condition)),
        target=logic.mux(
            instruction.jump, logic.function("jump_target", first), branch_target(logic, instruction)
        ),
        trapped=logic.all(is_alu(logic, instruction), overflow),
    )


def successor(logic: Logic, instruction: Instruction, outcome: Outcome) -> Term:
    """The PC of the instruction that must run next."""
    untrapped = logic.mux(outcome.taken, outcome.target, next_pc(logic, instruction.pc))
    return logic.mux(outcome.trapped, trap_handler(logic), untrapped)


def specification_step(logic: Logic, design: Design, state: Architecture) -> Architecture:
    instruction = fetch(logic, design, state.pc)
    first = state.registers.read(logic, instruction.source1)
    second = state.registers.read(logic, instruction.source2)
    outcome = execute(logic, design, instruction, first, second)
    value = logic.mux(instruction.load, state.data.read(logic, outcome.address), outcome.result)
    writes = logic.all(instruction.writes, -outcome.trapped)
    return Architecture(
        pc=successor(logic, instruction, outcome),
        trap_pc=logic.mux(outcome.trapped, state.pc, state.trap_pc),
        registers=state.registers.after([Write(writes, instruction.destination, value)]),
        data=state.data.after([Write(instruction.store, outcome.address, second)]),
    )
