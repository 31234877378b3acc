"""A rule in a search: setting up its machine, and putting a failure into words."""

import ctypes
import random
from collections.abc import Mapping
from typing import Any

import numpy as np

from solver.errors import InputError
from solver.kernel.state import UserRule
from solver.rules.compiler.program import encoded
from solver.rules.machine import codes
from solver.rules.machine.cells import Machine
from solver.rules.machine.codes import WORDS
from solver.rules.machine.interpreter import run
from solver.rules.reading import Rule
from solver.rules.view import View

_CAUSES = {
    codes.UNBOUND: "UnboundLocalError: a variable is read before it has a value",
    codes.NOT_A_NUMBER: "TypeError: a number is needed, not a list, a tuple or None",
    codes.NOT_WHOLE: "TypeError: a whole number is needed",
    codes.NOT_A_SEQUENCE: "TypeError: a list or a tuple is needed",
    codes.ZERO_DIVISOR: "ZeroDivisionError: division by zero",
    codes.NEGATIVE_SHIFT: "ValueError: negative shift count",
    codes.TOO_LARGE: "OverflowError: a whole number has outgrown the 64 bits that it has in a rule",
    codes.OUT_OF_DOMAIN: "ValueError: the result is no real number",
    codes.OUT_OF_RANGE: "OverflowError: the result is infinite",
    codes.NO_SUCH_ITEM: "IndexError: index out of range",
    codes.READ_ONLY: "a tuple, or a list from outside the function, cannot be changed. Declare it in MEMORY",
    codes.NOT_STORABLE: "the memory takes a number here, not a list or a tuple",
    codes.TOO_DEEP: f"the recursion is over {codes.MAX_DEPTH} calls deep",
    codes.TOO_MANY_ITEMS: f"one call has made lists of over {codes.MAX_ITEMS:,} items",
    codes.ENDLESS: f"this loop or recursion seems endless: one call has taken {codes.MAX_STEPS:,} steps",
    codes.NO_ANSWER: "every path through the rule must return True or False, or that and a whole number of levels",
}


def load_machine() -> int:
    """The address of its code, which is compiled if it is not in the cache."""
    return ctypes.cast(run.load(), ctypes.c_void_p).value or 0  # type: ignore[attr-defined]


class RunningRule:
    """A rule with a fresh memory. It is asked through the slot, for as long as this object lives."""

    def __init__(self, slot: UserRule, rule: Rule, values: Mapping[str, object], seed: int) -> None:
        self._slot, self._rule, self._program = slot, rule, rule.contents.program
        self._given: dict[str, Any] = {
            name: each.check(values[name]) for name, each in rule.contents.parameters.items()
        }
        self.machine = self._new_machine(seed)
        slot.function, slot.machine = load_machine(), ctypes.addressof(self.machine)
        slot.uses_agility = self._program.uses_agility

    def _new_machine(self, seed: int) -> Machine:
        program = self._program
        kinds, bits = (np.pad(each, (0, program.stack)) for each in (program.kinds, program.bits))
        for name, cell in program.parameters.items():
            kinds[cell], bits[cell] = encoded(self._given[name])
        if program.twister is not None:  # a list's items lie just before its own cell
            words = random.Random(int(seed)).getstate()[1]
            bits[program.twister - len(words) : program.twister] = words
        machine, c_library = Machine(shown=len(View._fields), heap=len(bits)), ctypes.CDLL(None)
        machine.code.load(program.code)
        machine.kinds.load(kinds)
        machine.bits.load(bits)
        machine.c_functions.load(
            [ctypes.cast(c_library[each], ctypes.c_void_p).value or 0 for each in program.c_functions]
        )
        return machine

    def failure(self) -> InputError:
        """After the rule has failed: with the last line of its own file that was reached."""
        machine, program = self.machine, self._program
        steps = [*(machine.calls.copy()[::2] - WORDS), machine.place]
        places = [place for each in steps if (place := program.places[each // WORDS])]
        own = [each for each in places if each.path == places[0].path]
        cause = _CAUSES.get(machine.failure) or program.messages[program.code[machine.place + 1]]
        given = "".join(f", {name}={value}" for name, value in self._given.items())
        return own[-1].mistake(f"{cause}, at conflict {self._slot.shown.conflicts}{given}.", places[-1])
