"""DRAT lines, buffered as words until Python writes them out."""

from solver.kernel.runtime import Span, Struct, Words, inline, kernel, struct

END_OF_LINE, DELETE, FIRST_LITERAL = range(3)


@struct
class Proof(Struct):
    wanted: bool
    words: Words


@kernel
def log_added(proof: Proof, clause: Span[int]) -> None:
    if proof.wanted:
        for literal in clause:
            proof.words.append(FIRST_LITERAL + literal)
        proof.words.append(END_OF_LINE)


@inline
def log_deleted(proof: Proof, clause: Span[int]) -> None:
    if proof.wanted:
        proof.words.append(DELETE)
        log_added(proof, clause)
