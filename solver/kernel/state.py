"""All that a search knows."""

from solver.kernel.averages import Average, Queue
from solver.kernel.forecast import Forecast
from solver.kernel.heap import Heap
from solver.kernel.lists import Lists
from solver.kernel.proof import Proof
from solver.kernel.random import Random
from solver.kernel.runtime import Bytes, Longs, Reals, Signs, Struct, Words, inline, struct
from solver.kernel.schedule import Schedule
from solver.kernel.settings import Settings
from solver.kernel.statistics import Statistics
from solver.kernel.work import Work, ticks_of

UNDECIDED, SATISFIABLE, UNSATISFIABLE = 0, 10, 20
REFUTED = 30  # unsatisfiable under the assumptions


@struct
class Loading(Struct):
    stage: int
    again: bool  # the formula replaces another in mid-search
    place: int  # in the formula
    seen: Bytes  # by literal
    room: Words  # by literal: the words that its list needs
    weights: Reals  # by literal: Jeroslow and Wang's


@struct
class Analysis(Struct):
    """The latest conflict, and what was learned from it."""

    conflict: Words  # the literals of the falsified clause
    conflict_reason: int  # that clause, as a reason
    conflict_level: int
    jump_level: int
    glue: int
    marks: Bytes  # by variable
    met: Words  # the variables that resolution met
    marked: Words  # further variables that minimisation marked
    stack: Words
    level_stamps: Longs  # by level; equal to `stamp` for the levels of the clause in hand
    stamp: int


@struct
class Order(Struct):
    """Which variable to decide next. Every unassigned variable is in the heap."""

    heap: Heap
    scores: Reals  # by variable
    increment: float
    priorities: Longs  # by variable, added to the bits of its score; it may be shorter than the rest
    literal_scores: Reals  # TINISAT's
    cursor: int  # TINISAT's: the learned clauses from here on are satisfied


@struct
class Phases(Struct):
    """Each is a vector by variable: 0 to decide it true, 1 to decide it false."""

    initial: Bytes
    saved: Bytes
    target: Bytes  # from the longest conflict-free trail since the last rephase
    forced: Words  # the literal that the user wants decided, or NONE; it may be shorter than the rest
    target_size: int
    rephases: int
    next_rephase: int


@struct
class Assumptions(Struct):
    literals: Words
    met: Words  # for the first ones, which are true: the level by which each was


@struct
class Sharing(Struct):
    max_glue: int  # of the clauses that are exported; 0 for none
    outbox: Longs
    inbox: Longs


@struct
class History(Struct):
    """CHB's."""

    active: bool  # the heap is ordered by CHB
    resting_scores: Reals  # by variable: those of whichever is not active
    last_conflict: Longs  # by variable
    conflicts: int  # while it was active


@struct
class Agility(Struct):
    value: float
    assigned: Bytes  # by variable: whether it has had a value before


@struct
class Arm(Struct):
    wins: float
    losses: float


@struct
class Resets(Struct):
    count: int
    last: int  # in conflicts
    restarting: Arm  # the rest is the bandit's
    resetting: Arm
    chosen: bool  # the last restart was a reset
    conflicts: int  # at that restart
    decisions: int
    rate: float  # the moving average of conflicts per decision


@struct
class Restarts(Struct):
    count: int
    schedule: Schedule
    interval: int
    clock: float  # conflicts so far, weighed by their backjumps if the policy asks
    last: float  # the clock at the last restart
    entered: Reals  # by level: the clock when its decision was made
    fast_glue: Average
    slow_glue: Average
    recent_glues: Queue
    recent_trails: Queue
    forecast: Forecast
    agility: Agility
    floors: Longs  # scratch for trail reuse
    traced: bool
    trace: Longs  # for each restart: conflicts, level, levels kept


@struct
class RuleView(Struct):
    """Laid out as `rules/view.py` is, which says what each member means."""

    conflicts: int
    since_restart: int
    under_branch: int
    restarts: int
    glue: int
    size: int
    fast_glue: float
    slow_glue: float
    conflict_level: int
    level: int
    trail: int
    variables: int
    agility: float
    decisions: int
    propagations: int
    ticks: int
    learned: int


@struct
class UserRule(Struct):
    function: int  # the address of the entry that runs it
    machine: int  # the address of what that entry runs
    uses_agility: bool
    shown: RuleView
    answer: int
    steps: int  # of the last call
    ticks: int  # of all calls


@struct
class Modes(Struct):
    """The two modes of `alternate`."""

    stable: bool
    switches: int
    first_conflict: int  # when the policy took over
    first_tick: int
    first_length: int  # in ticks
    ends: int  # in ticks
    other_scores: Reals  # the resting mode's
    other_increment: float


@struct
class Reduction(Struct):
    count: int
    last: int  # in conflicts
    interval: float
    increment: float  # of clause activity
    units: int  # root-level literals known when satisfied clauses were last removed
    first_garbage: int  # no clause before this offset is garbage


@struct
class Vivification(Struct):
    reductions: int  # at the last round
    ticks: int  # when the last round ended
    candidates: Longs


@struct
class Inprocessing(Struct):
    rounds: int
    next: int  # in ticks
    waiting: bool  # the search has paused for a round, which Python runs


@struct
class Walk(Struct):
    ticks: int  # when the last walk ended
    members: Words  # the literals of all clauses
    starts: Words  # by clause
    occurrences: Lists
    true_counts: Words  # by clause
    broken: Words  # the clauses with no true literal
    places: Words  # by clause: where it stands in `broken`
    current: Bytes  # by variable, as in `Phases`
    flipped: Words  # since the best assignment
    weights: Reals
    odds: Reals


@struct
class State(Struct):
    status: int
    variables: int
    values: Signs  # by literal: 1 true, -1 false, 0 unassigned
    levels: Words  # by variable
    reasons: Words  # by variable; see `trail.py`
    trail: Words
    propagated: int  # how much of the trail
    level_starts: Words  # where on the trail each decision stands
    arena: Words
    learned: Words  # the learned clauses in the arena, oldest first
    binaries: Words  # the learned binary clauses, as pairs
    watches: Lists
    clause: Words  # the clause being built
    ranking: Longs  # scratch for sorting
    counts: Words  # scratch by literal
    conflicts: int
    decisions: int
    work: Work
    statistics: Statistics
    policy: Settings
    random: Random
    loading: Loading
    analysis: Analysis
    order: Order
    history: History
    phases: Phases
    assumptions: Assumptions
    sharing: Sharing
    restarts: Restarts
    rule: UserRule
    resets: Resets
    modes: Modes
    reduction: Reduction
    vivification: Vivification
    inprocessing: Inprocessing
    walk: Walk
    proof: Proof


@inline
def decision_level(state: State) -> int:
    return len(state.level_starts)


@inline
def ticks(state: State) -> int:
    state.work.heap_steps = state.order.heap.steps
    return ticks_of(state.work)
