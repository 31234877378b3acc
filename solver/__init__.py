"""A CDCL SAT solver whose restart policy is data."""

from solver.api import read_dimacs, solve
from solver.errors import FormulaWarning, InputError
from solver.formula import Formula
from solver.incremental.interface import Solver
from solver.policies.policy import Policy
from solver.result import Result, Status

__all__ = [
    "Formula",
    "FormulaWarning",
    "InputError",
    "Policy",
    "Result",
    "Solver",
    "Status",
    "read_dimacs",
    "solve",
]
