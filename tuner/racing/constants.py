"""Every constant of the tuning engine, with its reason, in the order of a study's phases.

The layers below this one cannot import it. The few constants of the interval, of the split and of finding one
cube stand at the top of `evaluation/speedup.py`, `families/split.py` and `solver/cubes.py`.
"""

MAX_SETUP_SHARE = 0.8  # a start-up that takes more than this share of the time left is not counted

# ---- The survey, which orders formulas by difficulty for the split and tells whether they need cutting

# Formulas; a larger family is ordered by size, and chance spreads its difficulty well enough.
MAX_SURVEYED = 40
SURVEY_SHARE = 0.015  # of the workers' time: the runs for the split are capped so that they fit in this
MAX_SURVEY_SHARE = 0.12  # of --time, after which a survey is given up; preprocessing comes on top of its runs
DECIDING_FORMULAS = 8  # training formulas whose costs decide whether to search on sub-problems
HARD_SHARE = 1 / 3  # of those: if more are worth cutting, it is so

# ---- Sub-problems

WANTED_RUNS = 1600  # a sub-problem may take the workers' time divided by this, which affords some 100 trials
MIN_SUBPROBLEM_SECONDS = 0.1  # a shorter run meets too few conflicts to say much about a long one
UNTIMED_SUBPROBLEM_SECONDS = 0.5  # where no --time says what can be afforded
WORTH_CUTTING = 4  # cut only formulas that take this many times a sub-problem, or cutting saves too little
# Nor are they cut if the time affords so many whole runs. Screening learns more from those than from sub-problems,
# which often favour other changes.
ENOUGH_WHOLE_RUNS = 100
# Another solver reads and preprocesses the whole formula for each sub-problem. So cutting saves little where a whole
# run takes under so many seconds.
SHORT_PROGRAM_SECONDS = 3.0
# Of --time: a formula that takes longer is cut in any case, as it would be near the cutoff.
MAX_UNCUT_SHARE = 1 / 30
SUBPROBLEMS = 16  # to search on: as many as a long race has runs, so that no policy wins by suiting a few
CUTTING_SHARE = 0.15  # of --time, at most
SUBPROBLEM_CUTOFF = 15  # times the wanted size; on other seeds and solvers the cost strays far from that size
LARGER_SUBPROBLEMS = 6  # for the finalists; each is expensive to find and to run
LARGER_FACTOR = 4  # their size over that of the small ones: about halfway to a whole formula on a log scale
HELD_OUT_SUBPROBLEMS = 12  # for a winner that no whole formula can confirm
SAMPLED_WHOLE = 6  # training formulas that are run whole at the start, to learn what a test will cost
SAMPLE_CAP_SHARE = 1 / 4  # of the cutoff: that finds the easier ones, on which policies are then compared
RETRIED_WHOLE = 2  # of those get the full cutoff, if fewer than this many were solved
ANCHOR_PAIRS, ANCHOR_SHARE = 3, 0.1  # whole runs of each start before the search; and their most, of --time
ANCHOR_SLACK = 1.5  # how much longer than the first start the others are expected to take, in fitting them in
# In log cost: how much worse the later presets are expected to be than the first, as a space lists its best first.
LATER_PRESET_HANDICAP = 0.3
CLEARLY_WORSE = 0.3  # in log cost: the choices of a start that trails the best by this much are not proposed
WHOLE_NOISE = 0.2  # sets the caps of the starts' and finalists' whole runs, tightly: only the best is wanted
# In log cost: a baseline that trails a start by this much may be far slower still, since its runs are capped.
# One that reaches the cap in both of its runs trails by only 0.4.
FAR_AHEAD = 0.35
WHOLE_CUTOFF_SHARE = 1 / 24  # of the workers' time: with three policies, an unsolvable formula then costs 1/8
# Of --time, however many workers there are: the test must fit after the search.
MAX_WHOLE_CUTOFF_SHARE = 1 / 5
UNTIMED_WHOLE_CUTOFF = 60.0  # seconds
WHOLE_FINALISTS = 3  # whole runs are so expensive that each further finalist would leave too few for the rest
WHOLE_PAIRS = 4  # instance-seed pairs that those finalists are meant to meet
# The test runs three policies on a formula, and the baseline is slower than the sampled one.
RUNS_PER_TESTED = 3.5

# ---- The probe, which sets the cutoff for the search

# Instances: enough for an upper quartile; and a bound where most are trivial.
FIRST_PROBED, MAX_PROBED = 8, 48
ENOUGH_PROBED = 12  # instances that can tell policies apart, after which the probe stops
# The cutoff over the upper quartile of the baseline's costs, so that few runs are censored.
CUTOFF_HEADROOM = 10
CEILING_SHARE, UNTIMED_CEILING = 1 / 16, 30.0  # the longest cutoff: as a share of --time, or else in seconds
CUTOFF_SPAN = 10  # the longest cutoff over the shortest; the probe sees too few instances to go lower
PROBE_STEP = 4  # further instances that the probe tries at a time
# If nothing is solved under the longest cutoff, two instances get this many times as long.
LAST_RESORT_FACTOR = 4
MAX_PROBE_SHARE = 0.4  # of --time
PROBE_SHARE, LEAST_PROBED = 0.04, 4  # after this share of --time, so many solved instances will do
TRIVIAL_FLOORS = 2  # a run that costs less than this many times the target's floor tells no policies apart

# ---- Screening, with which a study that has only a time budget begins

# Runs, after which the large effects are known. Races then take over, if they would get at least as much time.
SCREENING_RUNS = 300
# Under PAR, rare timeouts decide, and a model of log costs hardly sees them. So such a study is screened only if
# its races would have fewer instances than this, and would not see them either.
MIN_PAR_COVERAGE = 10
RUNS_PER_START = 2
FIRST_SCREENED, RUNS_PER_INSTANCE = 4, 5  # instances at first; and the runs after which one more is added
NEW_INSTANCE_CAP = 5  # times the usual cost; an instance that takes longer is too expensive to screen on
# In log cost: what a change must be estimated to gain. The best guess under each margin is a finalist.
GUESS_MARGINS = (0.03, 0.08)
SCREENED_FINALISTS = 3  # in place of FINALISTS, where no race followed
# An unsolved run counts as at most this many caps; a timeout's penalty would swamp the other runs.
MAX_OVERSHOOT = 2
WORKERS_PER_BLOCK = 8  # with more, a trial is longer than MIN_BLOCK_SECONDS in proportion

# ---- Races

DEFAULT_BATCH = 8  # races at once; a fixed number, so that a study by --trials does not depend on the workers
MIN_RUNS_PER_RACE = 60  # start no more races at once than the budget can give this many runs each
RAMP_TRIALS = 10  # the races at once grow over so many trials, since the lead changes often at first
USUAL_NOISE = 0.4  # the standard deviation of a run's log cost that is assumed until races have measured it
NOISE_MEMORY = 10  # races over which the measured noise is averaged
MIN_RUNS_FOR_NOISE = 6  # a shorter race does not measure it
# A race has this many pairs plus this times √trials, as the gaps narrow.
MIN_RACE_LENGTH, RACE_GROWTH = 6, 2.0
# Instances that a policy must meet to win under PAR, since the timeouts that decide it are rare.
PAR_COVERAGE = 40
# They are fewer where --time would not afford so many full races: the baseline's own runs would use it up.
MIN_FULL_RACES = 10
# Races are shorter or longer by this, as runs are steady or noisy.
MIN_NOISE_STRETCH, MAX_NOISE_STRETCH = 0.6, 3
MIN_BLOCK_SECONDS = 0.1  # a shorter first block would cost less than proposing the next trial
MAX_FIRST_BLOCK = 48  # runs, however cheap they are
NOISY = 0.6  # above this noise, one run is too little to drop a challenger on
START_BLOCK = 4  # runs in the first block of a start, which is likelier to be good than a proposal is
ORDER_BLUR = 1.5  # in log cost: cheap instances tend to come first in a race, but in another order each time
PATIENCE = 1.0  # standard errors by which a challenger may trail and go on
CAP_DEVIATIONS, MIN_LOG_CAP = 2.0, 0.5  # a run's log cap over the incumbent's cost: in noise, and at least
MAX_TIES = 4  # a challenger whose first runs, so many, all repeat the incumbent's exactly has changed nothing
CAP_GROWTH = 4  # a challenger that is about to lead repeats each capped run with a cap this many times higher
LEAD_MARGIN = 0.5  # standard errors by which a challenger must win, or the lead would drift to worse policies
LUCK = 1.0  # standard errors of a new incumbent's lead that are taken to be luck
MIN_BLOCKS = 4  # a race is at least this many first blocks long, or hardly anyone could be dropped early
REFRESH_SHARE = 1 / 3  # new runs for the incumbent in each race, as a share of the first block; at least one
REFRESHED_RACES = 3  # the incumbent gets new runs until it has this many races' worth: more would add little
# An unsound policy is scored as twice the baseline's cost, so that proposals move away from it.
UNSOUND_SCORE = 0.7

# ---- Proposals

# How often each kind is made. Most stay near the leader, since a wide space has few good points.
PROPOSAL_SHARES = {
    "screen": 0.60,
    "combined": 0.14,
    "single": 0.08,
    "nudged": 0.04,
    "rival": 0.07,
    "tpe": 0.07,
}
# Changes in one screening policy. With more, one bad change too often reaches the cap and hides the good ones.
MIN_SCREENED, MAX_SCREENED = 3, 8
RIVAL_SHARE = 0.35  # of such policies give way to one of another kind, if the same draw of effects favours it
UNTRIED_SHARE = 0.2  # of such policies also get a choice that was never tried
SCREENING_ATTEMPTS = 3  # draws in which to find one that is new
DRAW_SCALE = 0.7  # of the posterior's spread: the whole of it explores more than a study has time to use
SCREENING_PATIENCE = -0.5  # in place of PATIENCE: such a policy must lead by this much to go on
MAX_COMBINED = 8  # changes in one combination
MAX_NUDGED = 3  # numbers that are moved a little at once
PAID = 0.02  # the estimated gain in log cost from which a change counts as having paid
RIVALS = 3  # how many of the best unlike policies are kept under exploration
# Of the leader's values, in a proposal by TPE; alone it changes too much at once.
TPE_SHARES_KEPT = (0.0, 0.5, 0.8)
TPE_RANDOM_TRIALS = 10  # Optuna's own default
# The models' work grows with their history, so they see only so many policies: the best and the latest.
TPE_HISTORY, EFFECTS_HISTORY, KEPT_BEST = 120, 600, 30
MAX_ATTEMPTS = 60  # proposals in a row with nothing new, after which the space counts as used up

# ---- The model of effects. A step leads from a parameter's usual value to another; all sizes are in log cost.

EXPECTED_LOSS = 0.02  # of an untried step
# How much an untried step may matter. The second is along a range, and for a parameter that others depend on.
STEP_DEVIATION, LARGE_STEP_DEVIATION = 0.08, 0.16
START_DEVIATION = 0.35  # the same for all the steps of a start together
PRIOR_FREEDOM, PRIOR_ROUNDS = 2, 4  # degrees of freedom of the effects' prior, and rounds in fitting it
# Of the prior's variances in the first round. From narrow ones, a large effect is found slowly.
FIRST_WIDENING = 9
NOISE_PRIOR_RUNS = 8  # USUAL_NOISE counts as so many runs in the estimate of the noise
INSTANCE_PRIOR_RUNS = 4  # that estimate counts as so many runs in each instance's own
# On every run of a policy that gave a wrong result: more than such a fault usually saves.
UNSOUND_PENALTY = 1.5
INTERACTION_DEVIATION = 0.08  # in log cost: how far a policy may be from the sum of its parameters' effects
REFITS = 25  # it is fitted again when the runs, or the races, have grown by one part in so many
KNOTS = 5  # points along a range at which its effect is estimated; between them it is interpolated

# ---- Validation and pruning

FINALISTS = 5
VALIDATION_BLOCK = 8  # pairs between eliminations, at least
CLIMBING_BLOCK = 2  # the same on whole formulas, where time must be left to repeat the leader's capped runs
# On the noise that sets a cap: finalists are good, and a capped run may need repeating.
VALIDATION_CAP_FACTOR = 1.5
ELIMINATION_ERRORS = 1.5  # standard errors by which a finalist must trail to be dropped
# The ranking that the finalists came with counts as this many pairs. After a screening it rests on many runs, but
# on real formulas only about half of the gain that its model expects shows again.
PRIOR_PAIRS = 4
# Or under PAR as this share of a race, if that is more: a few new runs miss most timeouts.
PAR_PRIOR_SHARE = 0.5
CLIMBING_PRIOR_PAIRS = 1.5  # the same against whole formulas, which a lead on sub-problems says little about
SATISFIABLE_PRIOR_PAIRS = 5  # further pairs where those are satisfiable: a new seed moves such a run twofold
# Runs in the first block of a shortened policy, which is likely to be as good as the winner.
PRUNING_BLOCK = 4
PRUNING_PAIRS = 24  # at most; a change too small to show in these is not worth reading
# Standard errors that all dropped changes together may appear to cost; idle ones mostly pass.
PRUNING_ERRORS = 0.7
LIKELY_IDLE = 0.06  # changes estimated to gain less than this in log cost are dropped first, in one group
PROVEN_DEVIATIONS = 2.5  # a change whose gain is this sure is kept without another look

# ---- Shares of the time that is left once the search can start. The search gets the rest.

VALIDATION_SHARE, PRUNING_SHARE, ABLATION_SHARE = 0.09, 0.05, 0.03
# The test gets the first, or up to the second if ENOUGH_TESTED formulas need it.
TEST_SHARE, MAX_TEST_SHARE = 0.14, 0.42
ENOUGH_TESTED = 12  # held-out formulas; the search gives up time for so many, but not for more
# Of the test's time that is left: the most for held-out formulas that no policy solved within the search's cutoff.
RETRY_SHARE = 0.7
MIN_RETRY_FACTOR = 1.5  # a cutoff that cannot be raised by this much is not worth repeating those runs for
MAX_CLIMB_SHARE = 0.1  # for the finalists' runs on whole training formulas
# Of the test's time, for held-out sub-problems where whole formulas may give no interval.
FALLBACK_SHARE = 1 / 6
AMPLE_RUNS = 6000  # more than this in one of these phases would tell nothing new
WRAP_UP_SECONDS = 1.0  # for the verdict and the report
# Where no clock decides; the second after a search on sub-problems.
MIN_TEST_PAIRS, MIN_WHOLE_TEST_PAIRS = 40, 6
ABLATION_PAIRS = 12  # likewise
# Seconds, in the command that would confirm a candidate; or ten times the study's cutoff.
CONFIRMING_CUTOFF = 3600
