"""The first lines of a result: what to run, what that saves, and how it compares with the rivals."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from solver.policies.presets import DEFAULT
from solver.policies.short_form import short_form
from tuner.results.figures import IMPROVED, KEPT, Figures, Rival, ToSettle

LEAST_RUNS = 40  # with fewer, a study that found no gain has not looked

Line = tuple[str, str]


def head_of(figures: Figures) -> Iterator[Line]:
    yield "Run this", figures.command
    if faster := next((each for each in figures.rivals if each.recommended), None):
        yield "Because", _why(faster)
        yield "Tuning saves", saving_of(figures)
    else:
        yield "Saves", saving_of(figures)
    if figures.rivals:
        yield "Beside", _beside(figures.rivals)
    if figures.to_settle:
        yield "To settle it", _to_settle(figures.to_settle)


def saving_of(figures: Figures) -> str:
    tested, is_default = figures.candidate, _is_default(figures)
    against = "no tuning" if is_default else "the baseline"
    if figures.verdict == KEPT:
        if figures.confirm_command:
            return "nothing that is confirmed: whole formulas take too long for this budget"
        if tested is None or tested.speedup_low is None or figures.runs < LEAST_RUNS:
            return "nothing yet: there were too few runs to tell"
        advice = "No tuning is needed" if is_default else "Keep the baseline"
        if figures.to_settle:
            advice += ", as far as this short study shows"
        return f"nothing. {advice}: no policy that was tried is likely to be faster"
    if tested is None or tested.basis == "subproblems":
        return f"probably some time against {against}, going by the training formulas; the test could not measure it"
    spread = _interval(tested.total_speedup_low, tested.total_speedup_high)
    saving = f"{_share(tested.total_speedup)} of the time{spread}"
    noun = "formula" if figures.train == figures.test else "held-out formula"
    before = _total(tested.baseline_total_seconds, tested.baseline_solved < tested.pairs)
    times = f"{before} → {_total(tested.total_seconds, tested.solved < tested.pairs)}"
    words = f"{saving} against {against}: {times} on {count(tested.instances, noun)}"
    return words if figures.verdict == IMPROVED else f"probably {words}"


def seconds(value: float) -> str:
    return f"{value:,.{min(max(2 - math.floor(math.log10(max(value, 1e-9))), 0), 3)}f} s"


def count(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def _total(value: float, is_cut_short: bool) -> str:
    return f"over {seconds(value)}" if is_cut_short else seconds(value)


def _is_default(figures: Figures) -> bool:
    return short_form(figures.baseline) == DEFAULT if figures.flags is None else not figures.baseline


def _share(speedup: float) -> str:
    return f"{round(100 * (1 - 1 / speedup))}%".replace("-", "−")


def _interval(low: float | None, high: float | None) -> str:
    if low is None or high is None:
        return " (too few runs for an interval)"
    return (
        f" (95% interval {_share(low)} to {_share(high)})" if low > 1 / 10 else " (with a very wide interval)"
    )


def _why(rival: Rival) -> str:
    formulas = count(rival.formulas, "held-out formula")
    if rival.own_seconds is None:
        return f"{rival.name} solved {rival.solved} of {formulas}, and this study solved no whole formula"
    own = seconds(rival.own_seconds)
    return f"{rival.name} took {seconds(rival.seconds)} on {formulas}, and this study's policy {own}"


def _beside(rivals: Sequence[Rival]) -> str:
    """Rivals that met the same formulas stand together, followed by our own time on those."""
    groups = defaultdict[tuple[int, float | None], list[str]](list)
    for each in rivals:
        unsolved, time = each.formulas - each.solved, seconds(each.seconds)
        words = f"{each.name} over {time} ({unsolved} unsolved)" if unsolved else f"{each.name} {time}"
        groups[each.formulas, each.own_seconds].append(words)
    return ". ".join(
        f"{', '.join(words)}; "
        + ("" if own is None else f"ours {seconds(own)}, ")
        + f"on {count(formulas, 'formula')}"
        for (formulas, own), words in groups.items()
    )


def _to_settle(advice: ToSettle) -> str:
    if advice.seconds is None:
        return f"more time would not do: it takes a family of about {advice.formulas} designs"
    return f"about {advice.seconds:,.0f} s in all should do" + (
        f": {advice.command}" if advice.command else ""
    )
