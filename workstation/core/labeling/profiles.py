"""Reference profiles: how a crop looks at each biostage."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from workstation.core.arrays import Floats


@dataclass(frozen=True)
class Profile:
    """A crop's green number, in counts, at each of the biostage knots `stages`."""

    crop: str
    title: str
    source: str
    stages: tuple[float, ...]
    mean: tuple[float, ...]
    deviation: tuple[float, ...]
    eigenvector: tuple[float, ...]

    def mean_at(self, biostages: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(biostages, float), self.stages, self.mean))

    def deviation_at(self, biostages: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(biostages, float), self.stages, self.deviation))

    def eigenvector_at(self, biostages: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(biostages, float), self.stages, self.eigenvector))
