"""Every constant of the tuning engine, with its reason. Effects and deviations are in log cost.

The layers below this one cannot import it. The few constants of the interval, of the split and of finding one
cube stand at the top of `evaluation/speedup.py`, `families/split.py` and `solver/cubes.py`.
"""

# To survey, to cut sub-problems for, to search on and to test. With fewer, a policy may win by suiting a few, and only
# a large gain can be confirmed.
ENOUGH_FORMULAS = 12
# Of the workers' time. A sub-problem is this long, and a run that is shorter than this share so far is not favoured.
SHORT_RUN_SHARE = 0.001

# ---- Time. Shares are of --time.

MAX_SETUP_SHARE = 0.8  # a start-up that takes more than this share of the time left is not counted
UNTIMED_CUTOFF = 30.0  # seconds, where no --time says what can be afforded
# For calibration, in which a run may take half this share of all the workers' time; and again for explaining a winner.
OVERHEAD_SHARE = 0.04
GIVE_UP_AFTER = 4  # timeouts that end the survey; or the search, if nothing has been solved by then
# For the test; or more, if ENOUGH_FORMULAS need it. No run is longer either, unless the user says.
TEST_SHARE = 0.1
MAX_TEST_SHARE = 0.22  # which leaves the search two thirds
# Where no clock decides: the least runs of the contenders at the end, and pairs in the test.
UNTIMED_RUNS = 40

# ---- Sub-problems

MIN_SUBPROBLEM_SECONDS = 0.1  # a shorter run meets too few conflicts to say much about a long one
WORTH_CUTTING = 4  # a formula takes at least so many times its sub-problem, or cutting would save too little
CUTTING_SHARE = 0.15  # of --time, at most
CONFIRMING_CUTOFF = 3600  # seconds, at least, in the command that would confirm a candidate

# ---- The model

SEGMENTS = 6  # steps along a range; between their ends, its effect is interpolated
EFFECT_DEVIATION = 0.1  # of one step, until the runs show how much its parameter matters
EXPECTED_LOSS = 0.5  # of an untried step, in its deviations: defaults are chosen with care
START_DEVIATION = 0.35  # of all the steps of a start together, since starts differ widely
QUIRK_DEVIATION = 0.06  # of what the steps do not explain in a good policy, until the runs show it
# A policy that trails has a larger quirk, by this share of its gap: losses do not simply add up.
QUIRK_GROWTH = 0.3
USUAL_NOISE = 0.4  # of a run, until the runs show it
SENSITIVITY_DEVIATION = 0.7  # how much more, or less, one formula responds to all effects than another
FADING_DEVIATION = 0.1  # of a step's effect for each unit of log difficulty, over the effect's own deviation
REPEAT_CORRELATION = 0.2  # between a policy's runs on one formula, so that a few formulas cannot make it sure
PRIOR_WEIGHT = 3  # each of the sizes that are learned starts as if from so many observations
# The model is fitted again when the runs have grown by one part in so many, which keeps its cost flat.
REFITS = 12

# ---- Proposals

MAX_CHANGES = 6  # in one trial; with more, one bad change too often reaches the cap and hides the good ones
RIVAL_SHARE = 0.3  # of the proposals may move to another kind, if tuning could put that ahead
GUESS_SHARE = 0.15  # of the proposals are the best guess, if that is new
WORTHWHILE_GAIN = 0.01  # a change that is expected to gain less is left out of the best guess and the winner
MAX_ATTEMPTS = 60  # proposals in a row with nothing new, after which the space counts as used up

# ---- Runs

DEFAULT_BATCH = 8  # runs at once without --time; fixed, so that the outcome does not depend on the workers
# Of each start: it is likelier to be good than a proposal is, and one unlucky run would bury it.
START_RUNS = 3
TRIALS_PER_EXTRA_RUN = 500  # a new trial gets one run more for so many before it, since the gaps narrow
CONTENDERS = 40  # the best policies, whose scores are drawn jointly
CONTENDER_SHARE = 0.4  # of the runs, at most, until the closing
CLOSING_SHARE = 0.15  # of the search, in which only contenders run
MAX_FORMULAS = 200  # to search on; more would add nothing but work for the model
NEW_FORMULA_SHARE = 0.1  # of the search, for formulas that no policy has solved yet
CAP_DEVIATIONS = 1.5  # a run's cap over the leader's cost, in noise; and at least twice that cost
CAP_GROWTH = 4  # of a run that is repeated, in the search and in the test
