"""What `--sampler` may name. Optuna is slow to import, so that waits until a sampler is made."""

from typing import TYPE_CHECKING, TypeAlias

from solver.errors import InputError
from tuner.support.options import one_of

if TYPE_CHECKING:
    from optuna.samplers import BaseSampler

Sampler: TypeAlias = "str | BaseSampler"
DEFAULT_SAMPLER = "thompson"
SAMPLERS = (DEFAULT_SAMPLER, "tpe", "random", "qmc")


def check_sampler(flag: str, sampler: object) -> Sampler:
    if isinstance(sampler, str):
        return str(one_of(SAMPLERS)(flag, sampler))
    from optuna.samplers import BaseSampler

    if not isinstance(sampler, BaseSampler):
        raise InputError(f"sampler must be a name or an instance of an Optuna sampler, not {sampler!r}.")
    return sampler


def name_of(sampler: Sampler) -> str:
    return sampler if isinstance(sampler, str) else type(sampler).__name__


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
