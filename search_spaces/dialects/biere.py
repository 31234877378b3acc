"""CaDiCaL and Kissat: a focused mode that restarts by glue, and a stable one that follows Luby."""

from search_spaces.dialects.draft import Draft, Translation
from solver.policies.parameters import BY_GLUE
from solver.policies.policy import Policy

_LARGEST = 2 * 10**9


def to_cadical(policy: Policy) -> Translation:
    draft = Draft(policy, "CaDiCaL")
    if draft.kind in BY_GLUE:
        fast, slow, margin, interval = _averages(draft)
        draft.whole("--emagluefast", fast, high=_LARGEST)
        draft.whole("--emaglueslow", slow, high=_LARGEST)
        draft.whole("--restartmargin", margin, 0, 100)
        draft.whole("--restartint", interval, high=_LARGEST)
    if draft.kind == "alternate":
        draft.whole("--reluctant", draft.number("unit"), high=_LARGEST)
        draft.whole("--stabilizeint", draft.number("first"), high=_LARGEST)
    elif draft.kind in BY_GLUE:
        draft.add("--stabilize=0")
    elif draft.kind == "none":
        draft.add("--stabilizeonly=1", "--restart=0")
    else:
        constant = draft.constant_interval()
        draft.add("--stabilizeonly=1")
        draft.whole("--reluctant", constant or draft.luby_unit(), high=_LARGEST)
        draft.add(f"--reluctantmax={1 if constant else 0}")  # in units
    if _has_stable_mode(draft):
        draft.whole("--scorefactor", 1000 * draft.number("decay"), 500, 1000)
    return _shared(draft, rephase_intervals=(1, _LARGEST))


def to_kissat(policy: Policy) -> Translation:
    draft = Draft(policy, "Kissat")
    if draft.kind in BY_GLUE:
        fast, slow, margin, interval = _averages(draft)
        draft.whole("--emafast", fast, 10, 10**6)
        draft.whole("--emaslow", slow, 100, 10**6)
        draft.whole("--restartmargin", margin, 0, 25)
        draft.whole("--restartint", interval, high=10**4)
    if draft.kind == "alternate":
        draft.whole("--reluctantint", draft.number("unit"), 2, 2**15)
        first = draft.whole("--modeinit", draft.number("first"), 10, 10**8)
        draft.add(f"--modeint={first}")  # for the turns after the first two
    elif draft.kind in BY_GLUE:
        draft.add("--stable=0")
    elif draft.kind == "none":
        draft.add("--stable=2", "--restart=0")
    else:
        constant = draft.constant_interval()
        draft.add("--stable=2")
        unit = draft.whole("--reluctantint", constant or draft.luby_unit(), 2, 2**15)
        draft.add(f"--reluctantlim={unit if constant else 0}")  # in conflicts
    if _has_stable_mode(draft):
        draft.whole("--decay", 1000 * (1 - draft.number("decay")), 1, 200)
    return _shared(draft, rephase_intervals=(10, 10**5) if _has_stable_mode(draft) else None)


def _has_stable_mode(draft: Draft) -> bool:
    return draft.kind not in ("glucose", "ema", "mlr")


def _averages(draft: Draft) -> tuple[float, float, float, float]:
    """The fast and slow spans, the margin in per cent, and the least interval."""
    if draft.kind == "mlr":
        draft.lose("does not predict the glue; moving averages stand in for deviations and rate")
        return 33, 10**5, 10, draft.number("interval")
    if draft.kind != "glucose":
        return (
            draft.number("fast"),
            draft.number("slow"),
            100 * draft.number("margin"),
            draft.number("interval"),
        )
    draft.lose("has no queue of glues; moving averages stand in for it")
    if draft.number("block"):
        draft.lose("never blocks a restart, so block, trail_window and block_after are dropped")
    window = draft.number("window")
    return window, 10**6, round(100 / max(draft.number("k"), 0.01) - 100), window


def _shared(draft: Draft, rephase_intervals: tuple[int, int] | None) -> Translation:
    """`rephase_intervals` is the range that the solver takes; None if its chosen modes have no such phases."""
    if draft.kind == "alternate":
        draft.lose("shares the time between its modes by its own rule, so stable_share is dropped")
        draft.lose("decides by a queue in its focused mode, not by scores, so rapid_decay is dropped")
    elif not _has_stable_mode(draft):
        draft.lose("decides by a queue in its focused mode, not by scores, so decay is dropped")
    draft.add(f"--restartreusetrail={int(draft.settle('reuse', 'matching', 'permuted', 'reused'))}")
    if draft.values["reuse"] in ("matching", "permuted"):
        draft.lose(f"has one way to reuse the trail, which stands in for reuse={draft.values['reuse']}")
    _phases(draft, rephase_intervals)
    draft.settle("bump", "reasons")  # both do so by default
    if draft.values["vivify"] == 0 and draft.settle("vivify"):
        draft.add("--vivify=0")
    if draft.settle("reduce", "none"):
        draft.add("--reduce=0")
    return draft.finish()


def _phases(draft: Draft, rephase_intervals: tuple[int, int] | None) -> None:
    if draft.settle("phase", "false"):
        draft.add("--forcephase=1", "--phase=0")
        return
    if not rephase_intervals:
        for key, values in (("phase", ["target"]), ("rephase", [])):
            if draft.settle(key, *values):
                setting = f"{key}={str(draft.values[key]).removesuffix('.0')}"
                draft.lose(
                    f"has target phases and rephasing in its stable mode only, so {setting} is dropped"
                )
    if draft.settle("phase", "target"):
        draft.add(f"--target={1 if _has_stable_mode(draft) else 2}")
    if draft.settle("initial_phase", "true"):
        draft.add("--phase=1")
    if rephase_intervals and draft.settle("rephase"):
        draft.whole("--rephaseint", draft.number("rephase"), *rephase_intervals)
    draft.lose("keeps its own first phases, target phases and rephasing wherever these flags do not set them")
