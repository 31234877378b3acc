"""From a model of the simplified formula to one of the original.

The extension stack holds removed clauses, each as its literals, then a witness literal, then their number.
Going through it backwards, a clause that is false is repaired by making its witness true.
"""

from solver.kernel.literals import to_dimacs, variable_of
from solver.kernel.runtime import Bytes, Ints, Span, Words, entry, kernel


@kernel
def save_clause(extension: Words, members: Span[int], witness: int) -> None:
    for literal in members:
        extension.append(literal)
    extension.append(witness)
    extension.append(len(members))


@entry
def extend_model(extension: Words, truth: Bytes) -> None:
    end = len(extension)
    while end:
        witness, size = extension[end - 2], extension[end - 1]
        end -= size + 2
        satisfied = False
        for literal in extension.span(end, size):
            satisfied |= truth[variable_of(literal)] != literal & 1
        if not satisfied:
            truth[variable_of(witness)] = 1 - (witness & 1)


@entry
def write_saved(extension: Words, numbers: Ints) -> int:
    """Write the saved clauses as in DIMACS, and return their length. They are shorter than the extension."""
    end, length = len(extension), 0
    while end:
        size = extension[end - 1]
        end -= size + 2
        for literal in extension.span(end, size):
            numbers[length] = to_dimacs(literal)
            length += 1
        numbers[length] = 0
        length += 1
    return length
