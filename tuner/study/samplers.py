"""What `--sampler` may name. Optuna is slow to import, so that waits until a sampler is made."""

from collections.abc import Collection, Iterable, Mapping, Set
from types import CodeType, FunctionType, ModuleType
from typing import TYPE_CHECKING, TypeAlias
from weakref import WeakKeyDictionary

from solver.errors import InputError
from tuner.support.options import one_of
from tuner.support.seeds import fingerprint

if TYPE_CHECKING:
    from optuna.samplers import BaseSampler

Sampler: TypeAlias = "str | BaseSampler"
DEFAULT_SAMPLER = "thompson"
SAMPLERS = (DEFAULT_SAMPLER, "tpe", "random", "qmc")
_HASHES: "WeakKeyDictionary[BaseSampler, str]" = WeakKeyDictionary()


def check_sampler(flag: str, sampler: object) -> Sampler:
    if isinstance(sampler, str):
        return str(one_of(SAMPLERS)(flag, sampler))
    from optuna.samplers import BaseSampler

    if not isinstance(sampler, BaseSampler):
        raise InputError(f"sampler must be a name or an instance of an Optuna sampler, not {sampler!r}.")
    return sampler


def name_of(sampler: Sampler) -> str:
    return sampler if isinstance(sampler, str) else type(sampler).__name__


def hash_of(sampler: "BaseSampler") -> str:
    """Of all its settings, as they were when it was first given. Sampling changes its state, but not this."""
    if sampler not in _HASHES:
        _HASHES[sampler] = fingerprint(_outline(sampler, ()))[:12]
    return _HASHES[sampler]


def _outline(value: object, within: tuple[int, ...]) -> object:
    """The value as plain data that is the same in every process. `within` holds the objects that lead to it."""
    if value is None or isinstance(value, str | int | float):
        return repr(value)
    if id(value) in within or isinstance(value, type | ModuleType):
        return getattr(value, "__name__", "")
    if isinstance(value, FunctionType):
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        parts: Iterable[object] = [value.__code__, value.__defaults__, *cells]
    elif isinstance(value, CodeType):
        parts = [value.co_code.hex(), value.co_names, value.co_consts]
    elif isinstance(value, Mapping):
        parts = value.items()
    elif isinstance(value, Set):
        parts = sorted(value, key=repr)
    elif isinstance(value, Collection) and getattr(value, "ndim", None) != 0:
        parts = value
    else:
        try:
            parts = value.__reduce_ex__(2)[1:3]  # what pickle would store
        except TypeError:  # such as a lock, which is no setting
            parts = []
    return [type(value).__name__, *(_outline(each, (*within, id(value))) for each in parts)]


def make_sampler(sampler: Sampler, seed: int) -> "BaseSampler | None":
    """None for the search's own."""
    from optuna import samplers

    match sampler:
        case "tpe":  # the spaces are conditional, which takes `group`
            return samplers.TPESampler(seed=seed, multivariate=True, group=True)
        case "random":
            return samplers.RandomSampler(seed=seed)
        case "qmc":
            return samplers.QMCSampler(seed=seed, scramble=True, warn_independent_sampling=False)
        case str():
            return None
    return sampler
