"""How much of a model's misses a balanced design keeps out of an estimate's variance.

A balanced draw splits the pixels into groups of like ones, and takes one dot from each. A dot's miss tells how the
model does on that dot's group without it, so that is how the group has to be predicted. The part of the miss that the
whole group shares is then known exactly, and is no error of the estimate.
"""

from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats, Integers

UNBALANCED = 0
"""The draw of the dots of all other designs. They stand for no group."""
_NONE = -1


@dataclass(frozen=True, eq=False)
class BalancedDraws:
    """A sample's balanced draws, which count from 1.

    `groups` (draws, pixels) is each pixel's group in each draw, or -1. The other arrays are (dots,): each labelled
    dot's draw, its group, that group's share of the area, and which of the model's samples the dot is, or -1.
    """

    groups: Integers
    dot_draws: Integers
    dot_groups: Integers
    dot_shares: Floats
    dot_samples: Integers

    def owners(self) -> Integers:
        """The model's sample (1 + draws, pixels) that was drawn from each pixel's group, or -1."""
        owners = np.full((1 + len(self.groups), self.groups.shape[1]), _NONE)
        for draw, groups in enumerate(self.groups, start=1):
            of_draw = self.dot_draws == draw
            sample_by_group = np.full(max(groups.max(), self.dot_groups.max()) + 2, _NONE)
            sample_by_group[self.dot_groups[of_draw]] = self.dot_samples[of_draw]
            owners[draw] = sample_by_group[groups]
        return owners

    def shares_of_sample(self) -> Floats:
        """Each draw's share (1 + draws,) of the labelled dots."""
        return np.bincount(self.dot_draws, minlength=1 + len(self.groups)) / len(self.dot_draws)

    def explained_shares(self, owners: Integers, weights: Floats) -> Floats:
        """The share (dots,) of each squared miss that is no error of the estimate.

        `owners` are those of some or all pixels, and `weights`, of the same shape, are the weights that the model gives
        each pixel's owner in predicting it. A dot's mean weight in its group is the share of its miss that the group
        has in common. That counts in full only once every group of the draw has its label.
        """
        size = self.dot_samples.max() + 2
        places = owners.ravel() + 1
        mean_weights = np.bincount(places, weights.ravel(), size) / np.bincount(places, minlength=size).clip(1)
        labelled_area = np.bincount(self.dot_draws)[self.dot_draws] * self.dot_shares
        return np.asarray((mean_weights[self.dot_samples + 1] * labelled_area).clip(0, 1))
