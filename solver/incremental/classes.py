"""PySAT's class for each of its solvers. Each is `Solver` under that solver's name."""

from typing import Any, ClassVar

from solver.incremental.interface import Constraints, Solver


class _Named(Solver):
    _name: ClassVar[str]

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


class Cadical103(_Named, name="cadical103"): ...


class Cadical153(_Named, name="cadical153"): ...


class Cadical195(_Named, name="cadical195"): ...


class Cadical300(_Named, name="cadical300"): ...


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
