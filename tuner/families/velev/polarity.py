"""Positive equality (Bryant, German and Velev, CAV 1999).

If a function's results are only ever compared in equations that a formula wants true, making them equal
cannot help to falsify it. They may then be taken as distinct from everything else, with no variables spent
on comparing them. In a processor, that covers all data words; the rest are the *general* symbols.
"""

from .logic import Formula, Logic, Op


def general_symbols(logic: Logic, claim: Formula) -> set[str]:
    """The function symbols whose results reach an equation that is negated in `claim`, or steers an ITE."""
    occurring = {claim}  # formulas, signed as they occur
    compared: set[int] = set()  # terms that reach such an equation
    symbols = set()
    for number in reversed(logic.cone(claim)):
        op, args, symbol = logic.nodes[number]
        if op in (Op.ITE, Op.MUX):
            occurring.update((args[0], -args[0]))
            args = args[1:]
        if op in (Op.AND, Op.ITE):
            signs = [sign for sign in (1, -1) if sign * number in occurring]
            occurring.update(sign * arg for sign in signs for arg in args)
        elif (op is Op.EQUAL and -number in occurring) or (op is Op.MUX and number in compared):
            compared.update(args)
        elif op is Op.FUNCTION and number in compared:
            symbols.add(symbol)
    return symbols
