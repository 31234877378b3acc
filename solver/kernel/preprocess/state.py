"""All that the preprocessor knows. Unlike the search, it keeps every clause in the arena."""

from solver.kernel.heap import Heap
from solver.kernel.lists import Lists
from solver.kernel.proof import Proof
from solver.kernel.runtime import Bytes, Ints, Longs, Signs, Struct, Words, struct


@struct
class Gates(Struct):
    """The gates that define one variable, and a hash table of those seen before."""

    found: Words  # see `gates.py`
    pairs: Longs
    buckets: Words
    records: Words
    queue: Words  # variables to look at
    queued: Bytes
    head: int


@struct
class Parity(Struct):
    constraints: Words  # a clause of each; NONE once it is dropped
    patterns: Bytes  # scratch: which patterns of signs a constraint has
    uses: Words  # by variable
    occurrences: Lists  # by variable: constraints
    rows: Words  # the clauses of those that are left
    variables: Words  # by column
    matrix: Longs
    width: int  # words in a row


@struct
class Simplifier(Struct):
    variables: int
    merging: float  # the effort for each technique, as a multiple of the usual; 0 for none
    subsuming: float
    eliminating: float
    solving_parity: float
    may_choose: (
        bool  # among the models; not once a search has learned clauses, which might rule the choice out
    )
    restorable: bool  # more clauses may come, so every removed clause is saved
    frozen: Bytes  # by variable, or empty: not to be eliminated
    stage: int
    place: int  # how far the stage has come
    steps: int  # work done
    stage_began: int  # in steps
    stage_ends: int
    budget: int  # in steps, for all stages together
    inconsistent: bool
    values: Signs  # by literal
    units: Words
    propagated: int
    removed: Bytes  # by variable: eliminated, or replaced by an equivalent one
    replacements: Words  # by variable: that equivalent literal, or NONE
    arena: Words
    given_to: int  # the clauses before this offset are the input
    occurrences: Lists  # these may still name garbage clauses
    counts: Words  # by literal, exact
    marks: Bytes  # scratch by literal
    clause: Words  # the clause being built
    visiting: Words  # a copy of a list, safe to walk while clauses are added
    fresh: Bytes  # by variable: in a clause added since the last pass of subsumption
    suspects: Words  # the clauses that this pass tries as subsumers
    subsumed_to: int  # the clauses before this offset have been tried
    candidates: Heap  # for elimination
    retry: Bytes  # by variable: it has lost a clause since elimination last tried it
    slack: int  # how many clauses an elimination may add
    max_slack: int
    max_resolvent: int  # in literals
    rounds: int
    positives: Words
    negatives: Words
    gates: Gates
    parity: Parity
    extension: Words  # see `extension.py`
    proof: Proof
    numbers: Ints  # the result, as DIMACS literals
    originals: Words  # by variable of the result: which variable it was
    renamed: Words
