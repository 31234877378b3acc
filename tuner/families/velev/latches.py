"""What a pipeline holds between cycles, and the arbitrary state that a proof starts from."""

from typing import NamedTuple

from .design import Design
from .isa import FLAG_COUNT, Architecture, Instruction, Outcome, decode
from .logic import FALSE, Formula, Logic, Memory, Term


class Slot(NamedTuple):
    """An instruction in flight. A field means nothing until the stage that fills it."""

    valid: Formula
    instruction: Instruction
    guessed_taken: Formula
    guessed_target: Term
    first: Term
    second: Term
    outcome: Outcome


# The slots of one stage by lane, oldest first. A lane known to hold a no-op is left out, so that simulating
# a nearly empty pipeline costs nearly nothing.
Group = dict[int, Slot]


class Pipeline(NamedTuple):
    visible: Architecture
    queue: Group  # waiting in decode
    stages: tuple[Group, ...]  # from the first execute stage to write-back


def arbitrary_pipeline(logic: Logic, design: Design) -> Pipeline:
    """Every latch holds a variable of its own: no invariant is assumed, not even reachability."""
    lanes = range(design.width)
    stages = tuple(
        {
            lane: fit_lane(design, lane, arbitrary_slot(logic, design, f"stage{stage}.{lane}"))
            for lane in lanes
        }
        for stage in range(design.write_stage + 1)
    )
    queue = {lane: arbitrary_slot(logic, design, f"queue.{lane}") for lane in lanes}
    visible = Architecture(
        logic.function("pc"), logic.function("trap_pc"), Memory("register"), Memory("data")
    )
    return Pipeline(visible, queue, stages)


def arbitrary_slot(logic: Logic, design: Design, latch: str) -> Slot:
    def bit(field: str) -> Formula:
        return logic.predicate(f"{latch}.{field}")

    def word(field: str) -> Term:
        return logic.function(f"{latch}.{field}")

    trapped = bit("trapped") if design.traps else FALSE
    return Slot(
        valid=bit("valid"),
        instruction=decode(logic, design, latch, word("pc")),
        guessed_taken=bit("guessed_taken"),
        guessed_target=word("guessed_target"),
        first=word("first"),
        second=word("second"),
        outcome=Outcome(word("result"), word("address"), bit("taken"), word("target"), trapped),
    )


def fit_lane(design: Design, lane: int, slot: Slot) -> Slot:
    """A lane without a memory port has no latches for the load and store bits."""
    if lane < design.memory_lanes:
        return slot
    return slot._replace(instruction=slot.instruction._replace(load=FALSE, store=FALSE))


def only_if(logic: Logic, condition: Formula, slot: Slot) -> Slot:
    return slot._replace(valid=logic.all(slot.valid, condition))


def occupied(group: Group) -> Group:
    return {lane: slot for lane, slot in group.items() if slot.valid != FALSE}


def choose(logic: Logic, condition: Formula, then: Slot | None, otherwise: Slot | None) -> Slot | None:
    """A multiplexer on an entry of the decode queue, where None is a no-op."""
    if then is None:
        return only_if(logic, -condition, otherwise) if otherwise else None
    if otherwise is None:
        return only_if(logic, condition, then)
    pairs = list(zip(then.instruction, otherwise.instruction, strict=True))
    flags = [logic.ite(condition, *pair) for pair in pairs[:FLAG_COUNT]]
    words = [logic.mux(condition, *pair) for pair in pairs[FLAG_COUNT:]]
    return then._replace(
        valid=logic.ite(condition, then.valid, otherwise.valid),
        instruction=Instruction(*flags, *words),
        guessed_taken=logic.ite(condition, then.guessed_taken, otherwise.guessed_taken),
        guessed_target=logic.mux(condition, then.guessed_target, otherwise.guessed_target),
    )
