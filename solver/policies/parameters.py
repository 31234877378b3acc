"""Every key of a policy, declared once. Parsing, checks, the kernel's settings and the manual follow this."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from solver.errors import InputError, suggestion

Value = int | float | str
HUGE = 10**15
PLUS = re.compile(r"\+(?![\d.])")  # between a portfolio's members, and not the sign of a number
RULE, RULE_KEY = "rule", "code"  # the kind that asks a user's rule, and its key for the hash of that


class Parameter(NamedTuple):
    """A whole number, a real number or a choice, as its default is."""

    name: str
    default: Value
    meaning: str
    low: float = 0
    high: float = HUGE
    exclusive: bool = False
    choices: tuple[str, ...] = ()

    @property
    def domain(self) -> str:
        if self.choices:
            return ", ".join(self.choices)
        noun = "a whole number" if isinstance(self.default, int) else "a number"
        if self.exclusive:
            return f"{noun} above {self.low:g} and below {self.high:g}"
        return f"{noun} from {self.low:g} to {self.high:g}"

    def check(self, given: object) -> Value:
        """The value that some text or number stands for."""
        if self.choices:
            word = str(given).strip().lower()
            if word not in self.choices:
                raise InputError(f'{self.name} cannot be "{given}". {suggestion(word, self.choices)}')
            return word
        try:
            number = float(str(given))
        except ValueError:
            number = math.nan
        inside = self.low < number < self.high if self.exclusive else self.low <= number <= self.high
        if not inside or (isinstance(self.default, int) and not number.is_integer()):
            raise InputError(f'{self.name} must be {self.domain}, not "{given}".')
        return int(number) if isinstance(self.default, int) else number + 0.0


class Intervals(Parameter):
    """Whole numbers with slashes between."""

    def check(self, given: object) -> Value:
        words = given if isinstance(given, Iterable) and not isinstance(given, str) else str(given).split("/")
        each = Parameter(f"each of {self.name}", 1, "", low=1)
        return "/".join(str(each.check(word)) for word in list(words) or [""])


class Digest(Parameter):
    def check(self, given: object) -> Value:
        if not re.fullmatch(r"([0-9a-f]{12})?", str(given)):
            raise InputError(
                f'{self.name} must be the hash of a rule, not "{given}". Name its file with --rule.'
            )
        return str(given)


def text_of(value: Value) -> str:
    return str(value).removesuffix(".0")


def _choice(name: str, meaning: str, *choices: str) -> Parameter:
    return Parameter(name, choices[0], meaning, choices=choices)


def _effort(name: str, technique: str, default: float = 1.0) -> Parameter:
    return Parameter(
        name, default, f"the limit on {technique}, as a multiple of the usual; 0 never", high=1000
    )


_FIRST = Parameter("first", 100.0, "the first interval", low=1)
_AVERAGES = (
    Parameter("fast", 33.0, "conflicts that the fast average of glue spans", low=1),
    Parameter("slow", 100_000.0, "conflicts that the slow average spans", low=1),
    Parameter("margin", 0.1, "restart when the fast average exceeds the slow one by this share", high=10),
    Parameter("interval", 2, "the least interval", low=1),
)

# The kernel knows a kind, and each choice, by its position here.
KINDS: dict[str, tuple[Parameter, ...]] = {
    "none": (),
    "fixed": (Parameter("interval", 700, "the interval", low=1),),
    "arithmetic": (_FIRST, Parameter("step", 10.0, "added to the interval at each restart")),
    "geometric": (_FIRST, Parameter("factor", 1.5, "multiplies the interval", low=1, high=1000)),
    "inner-outer": (
        Parameter("inner", 100.0, "the first interval, and the one it resets to", low=1),
        Parameter("outer", 100.0, "the first bound at which the interval resets", low=1),
        Parameter("factor", 1.1, "multiplies the interval, or else the bound", low=1, high=1000),
    ),
    "luby": (Parameter("unit", 100, "multiplies Luby's sequence", low=1),),
    "glucose": (
        Parameter("window", 50, "length of the queue of glues, and so the least interval", low=1, high=1e7),
        Parameter("k", 0.8, "restart when k times the queue's mean exceeds the mean of all glues", high=10),
        Parameter("block", 1.4, "empty the queue on a trail this many times the mean; 0 never", high=100),
        Parameter("trail_window", 5000, "length of the queue of trail sizes", low=1, high=1e7),
        Parameter("block_after", 10_000, "conflicts before blocking starts"),
    ),
    "ema": _AVERAGES,
    "alternate": (
        *_AVERAGES,
        Parameter("unit", 1024, "Luby unit of the stable mode", low=1),
        Parameter("first", 1000.0, "conflicts in the first rapid turn", low=1),
        Parameter("stable_share", 0.5, "the stable mode's share of the ticks", high=1, exclusive=True),
        Parameter("rapid_decay", 0.9, "VSIDS decay of the rapid mode", high=1, exclusive=True),
    ),
    "mlr": (
        Parameter("deviations", 3.08, "restart when the predicted glue is this far above the mean", high=100),
        Parameter("rate", 0.001, "the step size with which the prediction is trained", high=1),
        Parameter("interval", 1, "the least interval", low=1),
    ),
    "list": (
        Intervals("intervals", "100", "the intervals, in order; then the list starts again"),
        Parameter("factor", 1.0, "multiplies them all each time that it does", low=1, high=1000),
    ),
    RULE: (Digest(RULE_KEY, "", "the hash of the rule's code"), *_AVERAGES[:2]),
}
BY_GLUE = ("glucose", "ema", "alternate", "mlr")  # the kinds that have no schedule in advance

# Learned weights. Each key ends in the name of a feature in `solver/features.py`.
_PRIORITIES = tuple(
    Parameter(f"prefer_{feature}", 0.0, f"priority for variables {which}; below 0, for the others", -5, 5)
    for feature, which in {
        "late": "that are numbered late in the file",
        "frequent": "with many occurrences",
        "binary": "in many binary clauses",
        "long": "in long clauses",
        "balanced": "whose two signs are equally frequent",
        "inputs": "that are inputs of the circuit",
        "deep": "that are deep in the circuit",
    }.items()
)
_FIRST_PHASES = (
    Parameter(
        "true_late", 0.0, "late variables start true and early ones false; below 0, the reverse", -5, 5
    ),
)
PRIORITY_KEYS, PHASE_KEYS = (tuple(each.name for each in group) for group in (_PRIORITIES, _FIRST_PHASES))

COMMON = (
    _choice("scope", "count conflicts since the last restart, or under the branch", "global", "local"),
    Parameter("d", 0.0, "local only: lowers the threshold by this much for each level", low=-HUGE),
    Parameter("min", 0.0, "local only: the least threshold"),
    Parameter("backjump", 0.0, "local only: a conflict weighs its backjump's size to this power", -2, 2),
    _choice(
        "reuse", "how much of the trail a restart keeps", "none", "matching", "permuted", "reused", "random"
    ),
    Parameter(
        "agility", 0.0, "skip a restart while this share of assignments flip their phase; 0 never", high=1
    ),
    _choice("reset", "which restarts also shuffle the order of variables", "none", "cold", "bandit"),
    Parameter("reset_interval", 10_000, "cold only: the k-th reset waits k times this many conflicts", low=1),
    Parameter("decay", 0.95, "VSIDS decay", high=1, exclusive=True),
    _choice("phase", "decision polarity", "saved", "false", "jw", "target"),
    _choice("initial_phase", "the polarity until one is saved", "false", "true", "jw"),
    Parameter("rephase", 0, "conflicts before phases are first reset or improved by local search; 0 never"),
    Parameter("random", 0.0, "share of decisions whose variable is drawn at random", high=1),
    _choice("branching", "decision heuristic", "vsids", "tinisat", "chb"),
    _choice("bump", "VSIDS bumps the conflict's variables, or their reasons too", "conflict", "reasons"),
    *_PRIORITIES,
    *_FIRST_PHASES,
    _choice("reduce", "which learned clauses a reduction may delete", "tiers", "activity", "none"),
    Parameter("reduce_first", 2000, "conflicts before the first reduction", low=1),
    Parameter("reduce_step", 100, "added to that interval at each reduction"),
    Parameter("reduce_factor", 1.0, "multiplies that interval at each restart", low=1, high=10),
    Parameter("vivify", 0.1, "ticks for shortening learned clauses, as a share of the search's", high=10),
    Parameter("core_glue", 2, "tiers: clauses up to this glue are kept for ever", high=1000),
    Parameter(
        "tier_glue", 6, "tiers: clauses up to this glue are kept while in use, and vivified", high=1000
    ),
    Parameter("reduce_share", 0.5, "share of the unprotected clauses that a reduction deletes", high=1),
    Parameter(
        "sweep", 0.0, "ticks for SAT sweeping that proves nothing, as a share of the search's", high=10
    ),
    Parameter("sweep_call", 0.02, "the share of a round of sweeping that one SAT call may take", high=1),
    Parameter(
        "enumerate", 0, "sweeping tries all assignments to a circuit of up to this many inputs", high=40
    ),
    Parameter("share", 1.0, "in a portfolio: this member's part of the time", low=0.001, high=1000),
    _choice("opens", "in a portfolio: whether this member's turn comes before the others'", "false", "true"),
    _choice(
        "preprocess",
        "simplify the formula first, never, or if a short search fails; a portfolio's first member decides",
        "on",
        "off",
        "lazy",
    ),
    _effort("merge", "merging equivalent literals and equal gates"),
    _effort("parity", "Gaussian elimination on XORs"),
    _effort("subsume", "subsumption and strengthening"),
    _effort("eliminate", "bounded variable elimination"),
    Parameter("eliminate_growth", 2, "clauses that eliminating a variable may add, in steps of 2", high=100),
    _effort("add_variables", "bounded variable addition", 0.0),
    _effort("symmetry", "symmetry breaking", 0.0),
)


def parameters_of(kind: str) -> dict[str, Parameter]:
    if kind not in KINDS:
        raise InputError(f'there is no kind "{kind}". {suggestion(kind, KINDS)}')
    return {parameter.name: parameter for parameter in (*KINDS[kind], *COMMON)}


def choices_of(name: str) -> tuple[str, ...]:
    return next(parameter.choices for parameter in COMMON if parameter.name == name)
