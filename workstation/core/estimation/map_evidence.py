"""Sharpening a model's chances by what another map shows, as far as the labelled dots bear that map out.

Bayes's rule multiplies each chance by how much more often the class is found under the map's class than anywhere. The
dots say how often that is, so the map's classes need not be ours. Several readings of the map are averaged by how well
each predicts the dots, and one of them is to ignore it. No dot has a say in its own prediction.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from workstation.core.arrays import Floats, Integers

GRADES = 3
"""A pixel's kind is its class on the map times this, plus how sure the map is of it."""

_PRIOR_DOTS = 4.0
_PRIOR_DOTS_OF_A_GRADE = 8.0
_TRUST_IN_NAMES = (0.0, 0.85)
_POWERS = (0.5, 1.0)
_DOUBT_OF_THE_MODEL = 0.1
_ODDS_OF_NO_USE = 10.0
_SHARPNESS = 1.5
"""A squared miss of 1 costs a reading as much as this in log likelihood."""


@dataclass(frozen=True, eq=False)
class MapEvidence:
    """What some dots say of a map.

    `kinds` (dots,) are the map's at the dots, `classes` (dots, classes) their labels as indicators, and `left_out`
    (dots, classes) the model's chances for each without its own label. `named` (map's classes, classes) gives the
    classes that each of the map's is named after, in shares that add up to 1 or to 0.
    """

    kinds: Integers
    classes: Floats
    left_out: Floats
    named: Floats

    def sharpen(self, chances: Floats, kinds: Integers, without: Integers) -> Floats:
        """New chances (pixels, classes) from the model's `chances`, for pixels of these `kinds` (pixels,).

        `without` (pixels,) is the index of the dot that each pixel's prediction must not use, or -1.
        """
        trust = self._trust[without]
        readings = self._readings(chances, kinds, without)
        return np.asarray(sum(trust[:, [index]] * reading for index, reading in enumerate(readings)))

    @cached_property
    def sharpened_dots(self) -> Floats:
        """The new chances (dots, classes) of each dot without its own label."""
        return self.sharpen(self.left_out, self.kinds, np.arange(len(self.kinds)))

    @property
    def share_of_misses_left(self) -> float:
        """The dots' squared misses with the map, as a share of those without it, up to 1."""
        before = ((self.classes - self.left_out) ** 2).sum()
        after = ((self.classes - self.sharpened_dots) ** 2).sum()
        return float(after / before) if after < before else 1.0

    @cached_property
    def _trust(self) -> Floats:
        """The weight (dots + 1, readings) of each reading without each dot, and last with all of them."""
        readings = self._readings(self.left_out, self.kinds, np.arange(len(self.kinds)))
        misses = np.column_stack([((self.classes - reading) ** 2).sum(axis=1) for reading in readings])
        scores = -_SHARPNESS * (misses.sum(axis=0) - np.vstack([misses, np.zeros(len(readings))]))
        scores[:, 0] += np.log(_ODDS_OF_NO_USE)
        weights = np.exp(scores - scores.max(axis=1, keepdims=True))
        return np.asarray(weights / weights.sum(axis=1, keepdims=True))

    def _readings(self, chances: Floats, kinds: Integers, without: Integers) -> list[Floats]:
        """The chances as each reading of the map has them. The first ignores the map."""
        pairs, pair_of = np.unique((without + 1) * (GRADES * len(self.named)) + kinds, return_inverse=True)
        dots, pair_kinds = np.divmod(pairs, GRADES * len(self.named))
        usual = (self.classes.sum(axis=0) + 0.01) / (len(self.classes) + 0.01 * self.classes.shape[1])
        doubted = (1 - _DOUBT_OF_THE_MODEL) * chances + _DOUBT_OF_THE_MODEL * usual
        readings = [chances]
        for trust_in_names in _TRUST_IN_NAMES:
            ratios = self._ratios(pair_kinds, dots - 1, trust_in_names)
            for power in _POWERS:
                joint = doubted * (ratios**power)[pair_of]
                readings.append(joint / joint.sum(axis=1, keepdims=True))
        return readings

    def _ratios(self, kinds: Integers, without: Integers, trust_in_names: float) -> Floats:
        """How much more often (pairs, classes) each class is found under a kind than anywhere, but for one dot."""
        counts = np.zeros((GRADES * len(self.named), self.classes.shape[1]))
        np.add.at(counts, self.kinds, self.classes)
        own = np.vstack([self.classes, np.zeros(self.classes.shape[1])])[without]
        own_kinds = self.kinds[without][:, None]
        mapped = kinds // GRADES
        usual = counts.sum(axis=0) - own + 0.01
        usual /= usual.sum(axis=1, keepdims=True)
        named = trust_in_names * self.named[mapped]
        by_name = named + (1 - named.sum(axis=1, keepdims=True)) * usual
        of_class = counts.reshape(len(self.named), GRADES, -1).sum(axis=1)[mapped]
        of_class = of_class - own * (own_kinds // GRADES == mapped[:, None])
        of_kind = counts[kinds] - own * (own_kinds == kinds[:, None])
        shares = _shrunk(of_class, by_name, _PRIOR_DOTS)
        if (self.kinds % GRADES).any():
            shares = _shrunk(of_kind, shares, _PRIOR_DOTS_OF_A_GRADE)
        return np.asarray(shares / usual)


def _shrunk(counts: Floats, prior: Floats, prior_dots: float) -> Floats:
    return np.asarray((counts + prior_dots * prior) / (counts.sum(axis=1, keepdims=True) + prior_dots))
