"""The default trajectory rule: how likely each pixel is to be the calendar's crop.

It answers question 39 of LIST (LARS report, part A), but is not one of the published rules.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workstation.core.arrays import Booleans, Floats
from workstation.core.errors import NotReadyError
from workstation.core.labeling.calendar import CropCalendar
from workstation.core.labeling.fitting import move_cover
from workstation.core.labeling.likelihood import SHIFTS, log_likelihoods
from workstation.core.labeling.profiles import Cover, Feature, Profile, StageCurve
from workstation.core.labeling.season import TELLING_STAGES, Season

__all__ = ["Season", "TrajectoryFit", "match_trajectories", "refit_profile"]

FEWEST_DOTS_TO_REFIT = 5


@dataclass(frozen=True, eq=False)
class TrajectoryFit:
    """For each pixel: the chance that it is the crop, how many days late it would then be, and what else it might be.

    The crop and the rest start at even odds, so a pixel with no clear date near the season has exactly 0.5.
    """

    probability: Floats
    shift_days: Floats
    rival: tuple[str, ...]


def _level_cover(name: str, share: float, green_number: float, deviation: float) -> Cover:
    """A cover that stays the same all season, of any ordinary brightness and moisture."""
    values: dict[Feature, tuple[float, float]] = {
        "green_number": (green_number, deviation),
        "moisture": (-50, 25),
        "brightness": (90, 30),
    }
    curves = {
        feature: StageCurve(TELLING_STAGES, (mean,) * 2, (spread,) * 2) for feature, (mean, spread) in values.items()
    }
    return Cover(name, share, curves)


# These stand beside every profile's own rivals, so that a pixel unlike all of them is not the crop by default.
# They are set by judgement: the samples hold no bare fallow and no dry range.
_EVER_PRESENT = (
    _level_cover("bare ground", share=0.1, green_number=3, deviation=7),
    _level_cover("thin or dry grass", share=0.15, green_number=24, deviation=10),
    _level_cover("some other cover", share=0.07, green_number=30, deviation=28),
)


def match_trajectories(season: Season, calendar: CropCalendar, profile: Profile) -> TrajectoryFit:
    """Weigh the crop against its rivals by Bayes' rule. A pixel's answer does not depend on the other pixels."""
    rivals = (*profile.rivals, *_EVER_PRESENT)
    fits = log_likelihoods(season, calendar, (profile.cover, *rivals))
    for_crop = np.logaddexp.reduce(fits[0])
    for_rivals = _weigh(rivals, fits[1:])
    # Rounding makes even odds exactly even.
    log_odds = (for_crop - np.logaddexp.reduce(for_rivals)).round(9)
    return TrajectoryFit(
        probability=np.exp(-np.logaddexp(0, -log_odds)),
        shift_days=(SHIFTS @ np.exp(fits[0] - for_crop)).round(1),
        rival=tuple(rivals[index].name for index in for_rivals.argmax(axis=0)),
    )


def refit_profile(profile: Profile, season: Season, calendar: CropCalendar, is_crop: Booleans) -> Profile:
    """Move `profile` toward labelled pixels, of which `is_crop` (pixels,) are the crop, near the stages they show.

    Each of the other pixels moves the rival that it most resembles.
    """
    season = season.near(calendar)
    crop_season = season.only(pixels=is_crop)
    count = int(crop_season.clarity().any(axis=0).sum())
    if count < FEWEST_DOTS_TO_REFIT:
        raise NotReadyError(
            f"Refitting needs {FEWEST_DOTS_TO_REFIT} dots of the crop with a clear date in its season, not {count}.",
            "Label more of them, or check the years of the crop calendar.",
        )
    curves = dict(move_cover(profile.cover, crop_season, calendar).curves)
    green_number = curves.pop("green_number")
    # The eigenvector has the shape of the mean, so it moves with it, on its own scale.
    scale = np.ptp(profile.eigenvector) / max(np.ptp(profile.mean), 1)
    eigenvector = profile.eigenvector + (scale * np.subtract(green_number.mean, profile.mean)).round(2)

    rivals = (*profile.rivals, *_EVER_PRESENT)
    nearest = _weigh(rivals, log_likelihoods(season, calendar, rivals)).argmax(axis=0)
    return replace(
        profile,
        source=f"{profile.source} Refitted to {count} labelled dots.".strip(),
        mean=green_number.mean,
        deviation=green_number.deviation,
        eigenvector=tuple(eigenvector.round(9).tolist()),
        curves=curves,
        rivals=tuple(
            move_cover(rival, season.only(pixels=~is_crop & (nearest == index)), calendar)
            for index, rival in enumerate(profile.rivals)
        ),
    )


def _weigh(rivals: Sequence[Cover], fits: Floats) -> Floats:
    """The log probability (rivals, pixels) of each rival and of what was seen, whatever the shift."""
    shares = np.array([rival.share for rival in rivals])
    weighed: Floats = np.logaddexp.reduce(fits, axis=1) + np.log(shares / shares.sum())[:, None]
    return weighed
