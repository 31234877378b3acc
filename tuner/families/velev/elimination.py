"""From EUF to propositional logic: nested ITEs for functions, and e_ij variables for equations.

The i-th application of a function stands for the variable of the first application with equal arguments
(Bryant, German and Velev, CAV 1999). Every term thus selects one of several variables, and two terms are
equal if they select the same one, or two general ones whose e_ij holds (Goel et al., CAV 1998).
"""

from collections import Counter, defaultdict
from typing import NamedTuple

from .logic import FALSE, TRUE, Formula, Logic, Op, Term
from .polarity import general_symbols

# The variables that a term may select, each named by the application that introduced it, and when it does.
# Exactly one of the conditions holds.
Selection = dict[int, Formula]


class Circuit(NamedTuple):
    """A propositional formula. `equalities` maps pairs i < j of term variables to their e_ij."""

    logic: Logic
    root: Formula
    equalities: dict[tuple[int, int], Formula]


def eliminate(logic: Logic, claim: Formula) -> Circuit:
    """A circuit that holds under all transitive assignments of its e_ij exactly if `claim` is valid."""
    return _Translation(logic, claim).run()


class _Translation:
    def __init__(self, source: Logic, claim: Formula) -> None:
        self.source, self.claim = source, claim
        self.general = general_symbols(source, claim)
        self.gates = Logic()
        self.formulas = {TRUE: TRUE, FALSE: FALSE}
        self.selections: dict[Term, Selection] = {}
        self.applications: dict[tuple[Op, str], list[int]] = defaultdict(list)
        self.equations: dict[tuple[Term, Term], Formula] = {}
        self.equalities: dict[tuple[int, int], Formula] = {}

    def run(self) -> Circuit:
        cone = self.source.cone(self.claim)
        inner = _inner_muxes(self.source, cone)
        for number in cone:
            op = self.source.nodes[number].op
            if op is Op.FUNCTION:
                self.selections[number] = self._application(number)
            elif op is Op.MUX:
                if number not in inner:
                    self.selections[number] = self._mux_tree(number)
            elif op is not Op.CONSTANT:
                formula = self._formula(number)
                self.formulas[number], self.formulas[-number] = formula, -formula
        return Circuit(self.gates, self.formulas[self.claim], self.equalities)

    def _formula(self, number: int) -> Formula:
        op, args, _ = self.source.nodes[number]
        if op is Op.EQUAL:
            return self._equal(*args)
        if op is Op.PREDICATE:
            cases = self._application(number).items()
            return self.gates.any(*[self.gates.all(when, self.gates.predicate(f"p{i}")) for i, when in cases])
        inputs = [self.formulas[arg] for arg in args]
        return self.gates.all(*inputs) if op is Op.AND else self.gates.ite(*inputs)

    def _application(self, number: int) -> Selection:
        op, args, symbol = self.source.nodes[number]
        selection, unmatched = {}, TRUE
        for earlier in self.applications[op, symbol]:
            match = self._equal_arguments(args, self.source.nodes[earlier].args)
            if match != FALSE:
                selection[earlier] = self.gates.all(unmatched, match)
                unmatched = self.gates.all(unmatched, -match)
        selection[number] = unmatched
        self.applications[op, symbol].append(number)
        return {variable: when for variable, when in selection.items() if when != FALSE}

    def _equal_arguments(self, left: tuple[Term, ...], right: tuple[Term, ...]) -> Formula:
        equations = []
        for pair in zip(left, right, strict=True):
            equations.append(self._equal(*pair))
            if equations[-1] == FALSE:
                return FALSE
        return self.gates.all(*equations)

    def _mux_tree(self, root: Term) -> Selection:
        """Merge a tree of multiplexers into one, with a wide AND for each path through it."""
        paths: dict[int, list[Formula]] = defaultdict(list)
        pending = [(root, TRUE)]
        while pending:
            term, path = pending.pop()
            if term in self.selections:
                for variable, when in self.selections[term].items():
                    paths[variable].append(self.gates.all(path, when))
                continue
            condition, then, otherwise = self.source.nodes[term].args
            pending.append((otherwise, self.gates.all(path, self.formulas[-condition])))
            pending.append((then, self.gates.all(path, self.formulas[condition])))
        selection = {variable: self.gates.any(*ways) for variable, ways in paths.items()}
        return {variable: when for variable, when in selection.items() if when != FALSE}

    def _equal(self, left: Term, right: Term) -> Formula:
        if left == right:
            return TRUE
        key = (min(left, right), max(left, right))
        if key not in self.equations:
            self.equations[key] = self._compare(self.selections[key[0]], self.selections[key[1]])
        return self.equations[key]

    def _compare(self, left: Selection, right: Selection) -> Formula:
        ways = [self.gates.all(when, right[variable]) for variable, when in left.items() if variable in right]
        others = self._general_variables(right)
        for i in self._general_variables(left):
            ways += [self.gates.all(left[i], right[j], self._equality(i, j)) for j in others if j != i]
        return self.gates.any(*ways)

    def _general_variables(self, selection: Selection) -> list[int]:
        return [variable for variable in selection if self.source.nodes[variable].symbol in self.general]

    def _equality(self, i: int, j: int) -> Formula:
        pair = (min(i, j), max(i, j))
        if pair not in self.equalities:
            self.equalities[pair] = self.gates.predicate(f"e{pair}")
        return self.equalities[pair]


def _inner_muxes(logic: Logic, cone: list[int]) -> set[Term]:
    """The terms whose only user is a multiplexer. A multiplexer among them needs no gates of its own."""
    uses = Counter(arg for number in cone for arg in logic.nodes[number].args)
    muxes = (logic.nodes[number] for number in cone if logic.nodes[number].op is Op.MUX)
    return {arg for mux in muxes for arg in mux.args[1:] if uses[arg] == 1}
