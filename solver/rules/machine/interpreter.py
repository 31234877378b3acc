"""Running a rule's program once, for the conflict in hand."""

from solver.kernel.rule import FAILED, NO_RESTART, USUAL_LEVELS
from solver.kernel.runtime import entry, inline, word_of
from solver.kernel.state import UserRule
from solver.rules.machine import codes
from solver.rules.machine.arithmetic import calculate, call_c_function, further_steps, truncate
from solver.rules.machine.cells import (
    Machine,
    append,
    get_item,
    is_sequence,
    is_true,
    length_of,
    move,
    put,
    set_item,
    start_of,
    store,
)
from solver.rules.machine.codes import BOOLEAN, OK, UNBOUND, UNSET, WHOLE, WORDS


@entry
def run(machine: Machine, rule: UserRule) -> None:
    """Leaves the answer and the number of steps in `rule`. After `FAILED`, the machine says where and why."""
    begin(machine, rule)
    code, place, base, steps, failure = machine.code.whole(), 0, machine.heap, 0, OK
    while not failure:
        operation, first = code[place], cell_of(code[place + 1], base)
        second, third = cell_of(code[place + 2], base), cell_of(code[place + 3], base)
        machine.place = place
        place += WORDS
        steps += 1
        if operation <= codes.UNEQUAL:
            if codes.FLOOR_DIVIDE <= operation <= codes.POWER:
                steps += further_steps(machine, second, third)
            failure = calculate(machine, operation, first, second, third)
        elif operation == codes.MOVE:
            failure = move(machine, first, second)
        elif operation == codes.JUMP_IF or operation == codes.JUMP_UNLESS:
            failure = UNBOUND if machine.kinds[second] == UNSET else OK
            if is_true(machine, second) == (operation == codes.JUMP_IF):
                place = first
        elif operation == codes.JUMP:  # every loop ends in one
            place, failure = first, codes.ENDLESS if steps > codes.MAX_STEPS else OK
        elif operation == codes.NEXT:
            if not is_sequence(machine, second):
                failure = codes.NOT_A_SEQUENCE
            elif machine.bits[third] < length_of(machine, second):
                failure = move(machine, first, start_of(machine, second) + machine.bits[third])
                machine.bits[third] += 1
                place += WORDS
        elif operation == codes.CALL:
            failure = codes.ENDLESS if steps > codes.MAX_STEPS else push_call(machine, place, base)
            place, base = first, second + 1
        elif operation == codes.RETURN:
            failure = move(machine, base - 1, second)
            base = machine.calls.pop()
            place = machine.calls.pop()
        elif operation == codes.C_FUNCTION:
            steps += further_steps(machine, first, second)
            failure = call_c_function(machine, first, second, third)
        elif operation == codes.ANSWER:
            rule.answer, rule.steps = answer_of(machine, second), steps + len(machine.bits) - machine.heap
            if rule.answer != FAILED:
                return
            failure = codes.NO_ANSWER
        else:
            failure = carry_out(machine, operation, first, second, third)
    rule.answer, machine.failure = FAILED, failure


@inline
def begin(machine: Machine, rule: UserRule) -> None:
    for cell in range(machine.shown):
        machine.bits[cell] = word_of(rule.shown, cell)
    machine.kinds.shrink(machine.heap)
    machine.bits.shrink(machine.heap)
    machine.calls.clear()


@inline
def cell_of(operand: int, base: int) -> int:
    return operand + base if operand < 0 else operand


@inline
def push_call(machine: Machine, place: int, base: int) -> int:
    if len(machine.calls) == 2 * codes.MAX_DEPTH:
        return codes.TOO_DEEP
    machine.calls.append(place)
    machine.calls.append(base)
    return OK


@inline
def carry_out(machine: Machine, operation: int, first: int, second: int, third: int) -> int:
    """The other operations, after which the next instruction follows."""
    if operation == codes.STORE:
        return store(machine, first, second)
    if operation == codes.GET:
        return get_item(machine, first, second, third)
    if operation == codes.SET:
        return set_item(machine, first, second, third)
    if operation == codes.CLEAR:
        for cell in range(first - second + 1, first + 1):
            machine.kinds[cell] = UNSET
        return OK
    if operation == codes.BEGIN:
        return put(machine, first, second, 0)
    if operation == codes.APPEND:
        return append(machine, first, second)
    if operation == codes.TRUNCATE:
        return truncate(machine, first, second)
    if operation == codes.RAISE:
        return codes.RAISED
    return inquire(machine, operation, first, second, third)


@inline
def inquire(machine: Machine, operation: int, target: int, source: int, other: int) -> int:
    kind = machine.kinds[source]
    if kind == UNSET:
        return UNBOUND
    if operation == codes.LENGTH:
        if not is_sequence(machine, source):
            return codes.NOT_A_SEQUENCE
        return put(machine, target, WHOLE, length_of(machine, source))
    if operation == codes.IS:
        holds = kind == machine.kinds[other] and machine.bits[source] == machine.bits[other]
    else:
        holds = kind == codes.REAL if operation == codes.IS_REAL else not is_true(machine, source)
    return put(machine, target, BOOLEAN, int(holds))


@inline
def answer_of(machine: Machine, result: int) -> int:
    """The result must be True or False; or that and the levels to keep."""
    due, levels = result, USUAL_LEVELS
    if is_sequence(machine, result) and length_of(machine, result) == 2:
        due = start_of(machine, result)
        if machine.kinds[due + 1] > WHOLE:
            return FAILED
        levels = max(machine.bits[due + 1], 0)
    if machine.kinds[due] != BOOLEAN:
        return FAILED
    return levels if machine.bits[due] else NO_RESTART
