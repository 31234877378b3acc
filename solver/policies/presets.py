"""Named policies, each with its source."""

from collections.abc import Iterator
from typing import NamedTuple

HUANG = "Huang 2007"
RYVCHIN = "Ryvchin and Strichman, Local Restarts in SAT"
VAN_DER_TAK = "van der Tak, Ramos and Heule 2011"
OURS = "this project"
DEFAULT = "default"  # the best policy that we know for a formula of which nothing is known
MINISAT = "minisat-2.2"  # every key at its default
BIERE = "Biere's talk on PicoSAT"


class Preset(NamedTuple):
    name: str
    spec: str
    source: str


def _solvers() -> Iterator[Preset]:
    members = " + ".join(
        (
            "modern-rapid:sweep=0.14,enumerate=24",
            "modern:stable_share=0.5",
            f"{MINISAT}:decay=0.9,share=0.25,opens=true",  # the cheapest, which is all that an easy formula needs
            "local-search:share=0.1",
            "modern-reencoded:share=0.15",
        )
    )
    yield Preset(DEFAULT, members, f"{OURS}; a portfolio")
    yield Preset("safe", members, f"{OURS}; another name for {DEFAULT}")
    ours = "alternate:interval=20,stable_share=0.25,reuse=reused,bump=reasons,reduce_share=0.75"
    ours += ",preprocess=lazy,subsume=0.05"  # most subsumption costs more than it saves
    yield Preset("modern", f"{ours},phase=target,rephase=1000,sweep=0.1,enumerate=20", OURS)
    rapid_scores = f"{ours},phase=target,rephase=1000,sweep=0.1,enumerate=20,rapid_decay=0.6"
    yield Preset("modern-rapid", rapid_scores, OURS)
    yield Preset("modern-unsat", f"{ours},sweep=0.1,enumerate=20", OURS)
    yield Preset("modern-plain", ours, OURS)
    yield Preset("modern-miter", f"{ours},sweep=3,sweep_call=0.5,enumerate=24", OURS)
    reencoded = f"{ours},phase=target,rephase=1000,sweep=0.1,enumerate=20,add_variables=1,symmetry=1"
    yield Preset("modern-reencoded", reencoded, OURS)
    rapid = "inner-outer:inner=45,outer=3000,factor=1.01,scope=local,d=7.5,min=3,decay=0.8"
    yield Preset("sticky", f"{rapid},phase=target,initial_phase=true,bump=reasons,vivify=0", OURS)
    yield Preset("local-search", "luby:unit=32,phase=target,rephase=100,vivify=0,preprocess=lazy", OURS)
    yield Preset(MINISAT, "luby:unit=100,decay=0.95", "MiniSat 2.2")
    yield Preset("minisat-1.14", "geometric:first=100,factor=1.5", f"{HUANG}, section 3.1")
    yield Preset("zchaff", "fixed:interval=700", f"{HUANG}, section 3.1")
    yield Preset("berkmin", "fixed:interval=550", f"{HUANG}, section 3.1")
    yield Preset("siege", "fixed:interval=16000", f"{HUANG}, section 3.1")
    yield Preset("eureka", "fixed:interval=2000", f"{RYVCHIN}, section 2")
    yield Preset("rsat", "luby:unit=512", f"{VAN_DER_TAK}, section 2.3")
    yield Preset("tinisat", "luby:unit=32,branching=tinisat", f"{HUANG}, sections 3.1 and 3.2")
    yield Preset("picosat", "inner-outer:inner=100,outer=100,factor=1.1", BIERE)


def _adaptive() -> Iterator[Preset]:
    """Each rule on a plain schedule and with MiniSat's other keys, so that only the restarts differ."""
    cold = "Zhang, Chen and Cai, cold restarts that forget the order; the interval is ours"
    yield Preset("cold-restart", "luby:unit=100,reset=cold", cold)
    yield Preset("restart-or-reset", "luby:unit=100,reset=bandit", "Li and others, arXiv 2404.03753")
    yield Preset("ml-restart", "mlr:deviations=3.08", "Liang and others 2018")
    schedule = "inner-outer:inner=100,outer=100,factor=1.1"
    agile = "Biere 2008, on the schedule of his talk; PicoSAT's source has outer=1000"
    yield Preset("picosat-agility", f"{schedule},agility=0.2", agile)
    yield Preset("random-jump", "luby:unit=100,reuse=random", f"{VAN_DER_TAK}, section 2.3")


def _biere() -> Iterator[Preset]:
    schedule = "inner-outer:inner=100,outer=100,factor=1.1,"
    # The talk's reduction interval grows by 5% a restart. Ours would then outrun the conflicts, and never come due.
    rest = "decay=0.909,initial_phase=jw,reduce=activity,vivify=0"
    # The talk does not give PicoSAT's share of random decisions.
    yield Preset("biere-base", f"{schedule}{rest},random=0.001", BIERE)
    yield Preset("biere-norandom", f"{schedule}{rest}", BIERE)
    yield Preset("biere-norestart", f"none:{rest},random=0.001", BIERE)


def _huang() -> Iterator[Preset]:
    for letter, schedule in {
        "n": "none:",
        "m": "geometric:first=100,factor=1.5,",
        "z": "fixed:interval=700,",
        "b": "fixed:interval=550,",
        "g": "geometric:first=32,factor=1.1,",
        "s": "fixed:interval=16000,",
        "l": "luby:unit=32,",
    }.items():
        yield Preset(
            f"huang-{letter}", f"{schedule}branching=tinisat,reduce=none,vivify=0", f"{HUANG}, table 1"
        )


def _van_der_tak() -> Iterator[Preset]:
    for power in range(10):
        yield Preset(f"luby-{1 << power}", f"luby:unit={1 << power}", f"{VAN_DER_TAK}, table 1")
    source = f"{VAN_DER_TAK}, section 5"
    yield Preset("luby-100", "luby:unit=100", source)
    yield Preset("const-1", "fixed:interval=1", source)
    yield Preset("luby-1-matching", "luby:unit=1,reuse=matching", source)
    for name, spec in (
        ("const-1", "fixed:interval=1"),
        ("luby-1", "luby:unit=1"),
        ("luby-100", "luby:unit=100"),
    ):
        yield Preset(f"{name}-permuted", f"{spec},reuse=permuted", source)
        yield Preset(f"{name}-star", f"{spec},reuse=permuted,decay=0.75", source)


_ARITHMETIC = (
    "3,1 3,10 3,20 3,40 5,0.2 6,1 10,0.1 10,1 20,0.1 20,1 100,1 100,10 100,20 100,40 "
    "1000,0.1 1000,1 1000,10 1000,20 2000,1 2500,1 5000,1"
)
_DYNAMIC_IO = " ".join(f"{d},{least}" for d in (0.05, 0.1, 0.5, 1, 5, 10) for least in (10, 20, 50, 100))
_IO = "inner-outer:inner={},outer={},factor={}"
_RYVCHIN_ROWS = (  # the paper's name for the strategy, its scopes, the spec, and the parameters as printed
    ("arith", "l", "arithmetic:first={},step={}", _ARITHMETIC),
    ("arith", "g", "arithmetic:first={},step={}", "2000,0"),
    ("geom", "l", "geometric:first={},factor={}", "10,1.1 10,1.5 10,2 100,1.1 100,1.5 100,2"),
    ("geom", "g", "geometric:first={},factor={}", "100,1.5"),
    ("io", "gl", _IO, "100,1000,1.1 100,1000,1.5 100,1000,2"),
    ("luby", "gl", "luby:unit={}", "32 128 512 1024"),
    (
        "d-arith",
        "l",
        "arithmetic:first={},step={},d={},min={}",
        "1000,0.1,10,10 1000,0.1,20,10 1000,10,10,10 1000,10,20,10",
    ),
    ("d-io", "l", _IO.format(100, 1000, 1.1) + ",d={},min={}", f"-1,100 {_DYNAMIC_IO}"),
)


def _ryvchin() -> Iterator[Preset]:
    for strategy, scopes, spec, rows in _RYVCHIN_ROWS:
        source = f"{RYVCHIN}, {'figure 5' if strategy == 'd-io' else 'figures 3 and 4'}"
        for scope in ({"g": "global", "l": "local"}[letter] for letter in scopes):
            for numbers in (row.split(",") for row in rows.split()):
                name = "-".join(["rs", strategy, scope, *numbers]).replace("--", "-minus")
                yield Preset(name, f"{spec.format(*numbers)},scope={scope}", source)


PRESETS = {
    preset.name: preset
    for group in (_solvers, _adaptive, _biere, _huang, _van_der_tak, _ryvchin)
    for preset in group()
}
# For threads that a portfolio has no member for, in this order.
FURTHER_MEMBERS = ("modern", "sticky", MINISAT, "modern-miter", "modern-plain:branching=chb", "tinisat")
