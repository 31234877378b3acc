"""The public face of a selector. Its machinery is imported when it is used, so that commands start soon."""

from collections.abc import Iterable
from pathlib import Path
from typing import IO, TYPE_CHECKING, Self

from solver.api import as_formula
from solver.errors import InputError, suggestion
from solver.formula import Formula
from solver.io.paths import PathLike, user_path
from solver.policies.policy import Policy
from solver.result import Result
from tuner.selector.prediction import Prediction

if TYPE_CHECKING:
    from tuner.selector.model import Model
    from tuner.selector.older import OlderModel

SHIPPED = Path(__file__).with_name("shipped.json")
MODES = ("once", "dynamic")
DEFAULT_MODE = "dynamic"


class Selector:
    """Picks a policy for a formula from its features. Get one with `Selector.load`."""

    def __init__(self, model: "Model | OlderModel") -> None:
        self._model = model

    @classmethod
    def load(cls, path: PathLike | None = None) -> Self:
        """The selector in a file made by `tune train`; with no path, the one that comes with the package."""
        from tuner.selector.storage import read_model

        return cls(read_model(SHIPPED if path is None else user_path(path)))

    @property
    def solver(self) -> str:
        """The solver that it was trained for: "builtin", or a name such as "kissat"."""
        return self._model.solver

    @property
    def portfolio(self) -> tuple[Policy | str, ...]:
        """The policies that it chooses from; for another solver, flags as text. The first is the safe one."""
        return tuple(self._model.policies)

    def predict(self, formula: Formula | Iterable[Iterable[int]]) -> Policy | str:
        return self.explain(formula).policy

    def explain(self, formula: Formula | Iterable[Iterable[int]]) -> Prediction:
        """The policy, with the gain to expect and the nearest known family."""
        from tuner.selector.features.measuring import measure, needs_probe
        from tuner.selector.features.static import static_features

        model, formula = self._model, as_formula(formula)
        if needs_probe(model.features):
            return model.predict(measure(formula, Policy.parse(model.policies[0])))
        return model.predict(static_features(formula))

    def solve(
        self,
        formula: Formula | Iterable[Iterable[int]],
        *,
        mode: str = DEFAULT_MODE,
        seed: int = 0,
        time_limit: float | None = None,
        conflict_limit: int | None = None,
        tick_limit: int | None = None,
        proof: PathLike | IO[bytes] | None = None,
        preprocess: bool = True,
        trace: bool = False,
        jobs: int = 1,
    ) -> Result:
        """Like `solver.solve`, under the predicted policy. The mode `once` takes only its first member."""
        from solver.solving import SolveOptions, run

        check_mode(mode)
        if self.solver != "builtin":
            raise InputError(
                f"this selector is for {self.solver}, and cannot steer the built-in solver. "
                "`tune predict --flags` prints its flags for a formula."
            )
        formula = as_formula(formula)
        options = SolveOptions(
            seed, time_limit, conflict_limit, proof, preprocess, trace, tick_limit, None, jobs
        )
        policy = Policy.parse(self.predict(formula))
        return run(formula, policy.members[0] if mode == "once" else policy, options)

    def __repr__(self) -> str:
        families = set(self._model.families)
        return f"<Selector of {len(self.portfolio)} policies for {len(families)} families>"


def check_mode(mode: str) -> None:
    if mode not in MODES:
        raise InputError(f'there is no mode "{mode}". {suggestion(str(mode), MODES)}')
