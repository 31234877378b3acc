"""A fitted forest as plain arrays, so that using it needs neither scikit-learn nor a pickle."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Forest:
    """A reference of 0 or more names a split, and -1 - n names leaf n. A split only leads to later ones."""

    roots: NDArray[np.int64]
    features: NDArray[np.int64]  # by split
    thresholds: Reals
    below: NDArray[np.int64]  # where to go if the feature is at most the threshold
    above: NDArray[np.int64]
    leaves: Reals  # a row for each leaf, a column for each output

    def predict(self, inputs: Reals) -> Reals:
        """The leaves that one row of inputs reaches: a row for each tree."""
        places = self.roots.copy()
        while len(trees := np.flatnonzero(places >= 0)):
            splits = places[trees]
            low = inputs[self.features[splits]] <= self.thresholds[splits]
            places[trees] = np.where(low, self.below[splits], self.above[splits])
        return np.asarray(self.leaves[-1 - places])

    def is_sound(self, inputs: int, outputs: int) -> bool:
        """Whether every walk ends at a leaf of that many outputs."""
        splits = np.arange(len(self.features))
        if not len(self.roots) or self.leaves.shape[1:] != (outputs,):
            return False
        if any(len(each) != len(splits) for each in (self.thresholds, self.below, self.above)):
            return False
        references = np.concatenate([self.roots, self.below, self.above])
        return bool(
            np.all((-len(self.leaves) <= references) & (references < len(splits)))
            and all(np.all((next_ < 0) | (next_ > splits)) for next_ in (self.below, self.above))
            and np.all((self.features >= 0) & (self.features < inputs))
        )
