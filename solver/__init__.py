"""A CDCL SAT solver whose restart policy is data."""

from typing import TYPE_CHECKING

from solver.api import read_dimacs, solve
from solver.errors import FormulaWarning, InputError
from solver.formula import Formula
from solver.policies.policy import Policy
from solver.result import Result, Status

if TYPE_CHECKING:
    from solver.incremental.classes import (
        Cadical103,
        Cadical153,
        Cadical195,
        Cadical300,
        CryptoMinisat,
        Ergo,
        Glucose3,
        Glucose4,
        Glucose42,
        Gluecard3,
        Gluecard4,
        Kissat404,
        Lingeling,
        MapleChrono,
        MapleCM,
        Maplesat,
        Mergesat3,
        Minicard,
        Minisat22,
        MinisatEP,
        MinisatGH,
    )
    from solver.incremental.interface import Solver
    from solver.incremental.names import NoSuchSolverError, SolverNames

__all__ = [
    "Cadical103",
    "Cadical153",
    "Cadical195",
    "Cadical300",
    "CryptoMinisat",
    "Ergo",
    "Formula",
    "FormulaWarning",
    "Glucose3",
    "Glucose4",
    "Glucose42",
    "Gluecard3",
    "Gluecard4",
    "InputError",
    "Kissat404",
    "Lingeling",
    "MapleCM",
    "MapleChrono",
    "Maplesat",
    "Mergesat3",
    "Minicard",
    "Minisat22",
    "MinisatEP",
    "MinisatGH",
    "NoSuchSolverError",
    "Policy",
    "Result",
    "Solver",
    "SolverNames",
    "Status",
    "read_dimacs",
    "solve",
]


def __getattr__(name: str) -> object:
    """The incremental solver is imported when it is first named, so that `tune solve` starts without it."""
    if name not in __all__:
        raise AttributeError(f"module 'solver' has no attribute {name!r}")
    from solver.incremental import classes, interface, names

    return next(getattr(module, name) for module in (interface, names, classes) if hasattr(module, name))


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
