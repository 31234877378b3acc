"""Every constant of the tuning engine, with its reason. Effects and standard deviations are in log cost.

The layers below this one cannot import it. The few constants of the interval, of the split, of near twins and of
finding one cube stand at the top of `evaluation/speedup.py`, `families/split.py`, `families/twins.py` and
`solver/cubes.py`.
"""

# The least number of formulas that each phase aims to use. With fewer, a policy may win by suiting a few of them,
# and only a large gain can be proven.
ENOUGH_FORMULAS = 12
# A run is short if it takes this share of the workers' time. Sub-problems are cut to that length, and the search
# does not prefer runs that are shorter still.
SHORT_RUN_SHARE = 0.001

# ---- The budget

SUITED_RUNS = 600  # a study without --time or --trials gets the time for about so many runs,
SUITED_SECONDS = 30, 3600  # within these limits
UNTIMED_CUTOFF = 30.0  # the default --cutoff, where no --time says what can be afforded
CUTOFF_SHARE = 0.1  # of --time: the default --cutoff
UNTIMED_RUNS = 40  # the least number of runs in a phase that no deadline ends
MAX_SETUP_SHARE = 0.8  # a start-up that takes more than this share of the time left is not counted
SOLVER_RACE_SHARE = 0.15  # of --time, at most, for the race of --solver auto
SCREENING_SHARE = 0.5  # of the time, at most, for the race among the starts
SCREENING_MARGIN = (
    0.1  # that race ends once no start may gain this much on its leader; later phases go on with it
)
# The least and the most of the remaining time for the final race, and for the test. Between those limits, each gets
# what ENOUGH_FORMULAS need. The search has the rest.
CHOOSING_SHARES, TESTING_SHARES = (0.12, 0.22), (0.2, 0.5)
EXPLAINING_SHARE = 0.04

# ---- Racing, choosing and testing

LIKELY = 0.75  # the probability of a gain at which a policy replaces a plainer one
LEAST_CHANCE = 0.025  # a policy with less probability of beating the leader gets no more runs
LONG_RUNS = 2  # but it has at least so many on formulas that take half of the mean time or more
MOST_ROUNDS = 25  # of a race over its formulas; further seeds on the same ones would add next to nothing
FINALISTS = 2  # how many of the search's own policies usually join the final race
LASTING_SHARE = 0.75  # of the lead that the search saw, which that race expects of them on new designs
OVERSHOOT = 2  # in a race, a capped run counts as so many times its cap
GIVE_UP_AFTER = 4  # timeouts, with nothing solved, after which the formulas count as too hard for that cap
CAP_GROWTH = 4  # the factor by which a cap rises when a capped run is repeated
TEST_EFFORT = 8  # where no deadline ends the test, it has one pair for so many runs of the search
FIRST_ROUND_SHARE = 0.6  # of the test's time, at most, before the rivals run
RIVALS_SHARE = 0.9  # of the test's remaining time, at most
BUSY_CPU_SHARE = 0.8  # if runs get less than this share of a core, the machine counts as busy

# ---- Sub-problems

FEWEST_WHOLE_RUNS = 50  # a budget that affords fewer is searched on sub-problems
MIN_SUBPROBLEM_SECONDS = 0.1  # a shorter run meets too few conflicts to say much about a long one
WORTH_CUTTING = 4  # a formula takes at least so many times its sub-problem, or cutting would save too little
CUTTING_SHARE = 0.35  # of the search's time, at most
CONFIRMING_CUTOFF = 3600  # seconds, at least, in the command that would confirm a candidate

# ---- The model's priors. The variances among them are then estimated from the runs.

SEGMENTS = 6  # a range is divided into so many steps; within one, the effect is interpolated
EFFECT_DEVIATION = 0.1  # the standard deviation of one step's effect
EXPECTED_LOSS = (
    0.5  # the mean of an untried change's effect, in standard deviations: defaults are chosen with care
)
START_DEVIATION = 0.35  # the standard deviation of a start's whole effect, since starts differ widely
RESIDUAL_DEVIATION = (
    0.06  # that of a good policy's residual: the part of its cost that its steps do not explain
)
RESIDUAL_GROWTH = (
    0.3  # a worse policy's grows by this share of its gap to the best, since losses do not add up
)
USUAL_NOISE = 0.4  # the standard deviation of one run
FADING_DEVIATION = 0.1  # that of an effect's slope against log difficulty, relative to the effect's own
REPEAT_CORRELATION = (
    0.2  # between a policy's runs on one formula, so that a few formulas cannot make it certain
)
PRIOR_WEIGHT = 3  # each estimated variance starts from its prior, with the weight of so many observations
REFITS = (
    12  # the model is fitted again when the runs have grown by one part in so many, which bounds its cost
)

# ---- Proposals

MAX_CHANGES = 6  # in one trial; with more, one bad change too often reaches the cap and hides the good ones
OTHER_KIND_SHARE = (
    0.3  # of the proposals may move to another kind of schedule, if tuning could put that ahead
)
GUESS_SHARE = 0.15  # of the proposals are the model's best guess, if that has not been tried
WORTHWHILE_GAIN = 0.01  # a smaller gain does not justify a change
MAX_ATTEMPTS = 60  # proposals in a row with nothing new, after which the space counts as used up

# ---- The search's runs

TRIALS_PER_EXTRA_RUN = 500  # a new trial gets one more run for so many earlier trials, since the gaps narrow
CONTENDERS = 40  # the number of best policies that may get further runs
CONTENDER_SHARE = 0.4  # the most of the runs that go to them rather than to new trials,
CLOSING_SHARE = 0.15  # until this last share of the search, in which only they run
# Of the gap between the mean and the median cost. The search adds that to every cost, so that gains on formulas that
# take next to none of the family's time count for little.
NEGLIGIBLE_SHARE = 0.25
MAX_FORMULAS = 200  # to search on; more would add nothing but work for the model
NEW_FORMULA_SHARE = 0.1  # of the search's time, for formulas that no policy has solved yet
CAP_DEVIATIONS = (
    1.5  # a run is capped so many standard deviations above the leader's cost, or at twice that cost
)
