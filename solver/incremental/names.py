"""PySAT's names for its solvers, and the ways in which those solvers differ that a program can rely on."""

from dataclasses import dataclass

from solver.errors import InputError


class NoSuchSolverError(InputError):
    """The name is neither one of PySAT's nor a policy."""


def _names(words: str) -> tuple[str, ...]:
    return tuple(words.split())


class SolverNames:
    cadical103 = _names("cd cd103 cdl cdl103 cadical103")
    cadical153 = _names("cd15 cd153 cdl15 cdl153 cadical153")
    cadical195 = _names("cd19 cd195 cdl19 cdl195 cadical195")
    cadical300 = _names("cd30 cd300 cdl30 cdl300 cadical300")
    cryptosat = _names("cms cms5 crypto crypto5 cryptominisat cryptominisat5")
    ergo = _names("ergo")
    gluecard3 = _names("gc3 gc30 gluecard3 gluecard30")
    gluecard4 = _names("gc4 gc41 gluecard4 gluecard41")
    glucose3 = _names("g3 g30 glucose3 glucose30")
    glucose4 = _names("g4 g41 glucose4 glucose41")
    glucose42 = _names("g42 g421 glucose42 glucose421")
    kissat404 = _names("ks ks4 kissat kissat4 kissat404")
    lingeling = _names("lgl lingeling")
    maplechrono = _names("mcb chrono chronobt maplechrono")
    maplecm = _names("mcm maplecm")
    maplesat = _names("mpl maple maplesat")
    mergesat3 = _names("mg3 mgs3 mergesat3 mergesat30")
    minicard = _names("mc mcard minicard")
    minisat22 = _names("m22 msat22 minisat22")
    minisatep = _names("mep msat-ep minisat-ep minisatep")
    minisatgh = _names("mgh msat-gh minisat-gh")


@dataclass(frozen=True)
class Traits:
    hard_phases: bool = False  # `set_phases` holds for every later decision
    one_call_budgets: bool = False  # a budget is for the next call alone
    at_most: bool = False  # what `supports_atmost` says at first
    heeds_pool: bool = False  # the keyword `sync_with` is used


UNNAMED = Traits(at_most=True, heeds_pool=True)
_CADICAL = Traits(hard_phases=True, one_call_budgets=True)
_SPECIAL = {
    "cadical103": _CADICAL,
    "cadical153": _CADICAL,
    "cadical195": _CADICAL,
    "cadical300": Traits(hard_phases=True, one_call_budgets=True, heeds_pool=True),
    **dict.fromkeys(("lingeling", "minisatep", "minisatgh"), Traits(hard_phases=True)),
    **dict.fromkeys(("gluecard3", "gluecard4", "minicard"), Traits(at_most=True)),
}
TRAITS = {
    name: _SPECIAL.get(solver, Traits())
    for solver, names in vars(SolverNames).items()
    if not solver.startswith("_")
    for name in names
}
