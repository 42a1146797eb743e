"""MASC, Multiplicative and Additive Signature Correction (Lambeck and Rice 1976, section 4.2)."""

from dataclasses import dataclass

from workstation.core.errors import InputError
from workstation.core.extension.base import Match, MatchInput
from workstation.core.extension.ordered import best_match, count_candidates, in_order, largest_first
from workstation.core.methods import Parameters, parameter


@dataclass(frozen=True, kw_only=True)
class MascParameters(Parameters):
    """The settings of `masc`."""

    channel: int = parameter(0, "The channel to sort by, from 1; 0 takes the one where the training means vary most")
    least_percent: float = parameter(0.0, "Clusters with less of their scene's pixels are not paired", high=30)
    most_candidates: int = parameter(30_000, "Drop the smallest clusters until no more candidates remain", low=1)


def masc(given: MatchInput, parameters: MascParameters | None = None) -> Match:
    """Sort both scenes' clusters by their means in one channel, pair them in that order, and regress on every pair.

    It has no means of telling a valid pair from a false one, which is why CROP-A replaced it.
    The paper only outlines it. These are reconstructions: the default channel; taking the ordered pairing of least
    mismatch when the sets are unequal; and dropping the larger set's smallest clusters if there are too many pairings.

    Args:
        given: The clusters of the two scenes.
        parameters: The method's settings, or None for their defaults.

    Returns:
        The best match, with its runners-up.
    """
    parameters = parameters or MascParameters()
    training, target = largest_first(given, parameters.least_percent)
    training_means, target_means = given.means
    channels = training_means.shape[1]
    if parameters.channel > channels:
        raise InputError(
            f"There is no channel {parameters.channel} to sort by.",
            f"Give a channel from 1 to {channels}, or 0 to have one chosen.",
        )
    pairs, most = sorted((len(training), len(target)))
    while count_candidates(most, pairs) > parameters.most_candidates:
        most -= 1
    training = training[:most]
    target = target[:most]
    channel = parameters.channel - 1 if parameters.channel else int(training_means[training].var(axis=0).argmax())
    return best_match(given, in_order(training, training_means[:, channel]), in_order(target, target_means[:, channel]))
