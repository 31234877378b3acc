"""PySAT's class for each of its solvers. Each is `Solver` under that solver's name."""

from collections.abc import Iterable
from typing import Any, ClassVar

from solver.errors import InputError
from solver.incremental.interface import Constraints, Solver
from solver.incremental.processing import Processed, process
from solver.policies.preprocessing import Preprocessing


class _Named(Solver):
    _name: ClassVar[str] = ""

    def __init_subclass__(cls, name: str = "") -> None:
        cls._name = name or cls._name

    def new(  # type: ignore[override]
        self,
        bootstrap_with: Constraints | None = None,
        use_timer: bool = False,
        incr: bool = False,
        with_proof: bool = False,
        warm_start: bool = False,
        native_card: bool = False,
        **options: Any,
    ) -> None:
        super().new(
            self._name, bootstrap_with, use_timer, with_proof=with_proof, native_card=native_card, **options
        )

    __init__ = new


class _Preprocessing(_Named):
    """The methods that `pysat.process.Processor` is built on."""

    _processed: Processed | None = None

    def process(
        self,
        rounds: int = 1,
        *,
        decompose: bool = True,
        elim: bool = True,
        subsume: bool = True,
        freeze: Iterable[int] = (),
        **other_techniques: bool,
    ) -> tuple[int, list[list[int]]] | None:
        """20 if the clauses were refuted, or else 0; and the simplified clauses. The solver keeps its own."""
        if not (oracle := self._oracle):
            return None
        if oracle.variables.gaps:
            raise InputError("only clauses can be preprocessed, not at-most or XOR constraints.")
        frozen = oracle.variables.take(freeze, "freeze")
        wanted = (
            Preprocessing(merge=decompose, subsume=subsume, eliminate=elim) if rounds else Preprocessing()
        )
        given = oracle.at_root().session.given.copy()
        self._processed = process(given, oracle.variables.count, wanted, frozen)
        return (20 if [] in self._processed.clauses else 0), self._processed.clauses

    def restore(self, model: Iterable[int]) -> list[int] | None:
        """A model of the solver's clauses, from one of those that `process` returned."""
        if not (oracle := self._oracle):
            return None
        if self._processed is None:
            raise InputError("there is nothing to restore before `process` has been called.")
        literals = oracle.variables.take(model, "model")
        return self._processed.restore(literals, oracle.variables.count)


class Cadical103(_Named, name="cadical103"): ...


class Cadical153(_Preprocessing, name="cadical153"): ...


class Cadical195(_Preprocessing, name="cadical195"): ...


class Cadical300(_Preprocessing, name="cadical300"): ...


class CryptoMinisat(_Named, name="cryptominisat"): ...


class Ergo(_Named, name="ergo"): ...


class Gluecard3(_Named, name="gluecard3"): ...


class Gluecard4(_Named, name="gluecard4"): ...


class Glucose3(_Named, name="glucose3"): ...


class Glucose4(_Named, name="glucose4"): ...


class Glucose42(_Named, name="glucose42"): ...


class Kissat404(_Named, name="kissat404"): ...


class Lingeling(_Named, name="lingeling"): ...


class MapleChrono(_Named, name="maplechrono"): ...


class MapleCM(_Named, name="maplecm"): ...


class Maplesat(_Named, name="maplesat"): ...


class Mergesat3(_Named, name="mergesat3"): ...


class Minicard(_Named, name="minicard"): ...


class Minisat22(_Named, name="minisat22"): ...


class MinisatEP(_Named, name="minisatep"): ...


class MinisatGH(_Named, name="minisat-gh"): ...
