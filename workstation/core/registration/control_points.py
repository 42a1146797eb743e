"""Fitting a warp to control points, of which some may have been measured in error."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from workstation.core.arrays import Booleans, Floats
from workstation.core.errors import InputError
from workstation.core.registration.bad_points import DEFAULT_RULE, RULES
from workstation.core.registration.polynomial import DEGREES, AffineParts, Polynomial, Warp, decompose, leverage

TOLERANCE = 1.0
MOST_POINTS = 5000


@dataclass(frozen=True, eq=False)
class PointFit:
    """A polynomial that was fitted to control points. Positions are rows and columns, in pixels.

    Attributes:
        sources: Where the points (points, 2) lie in the image.
        targets: Where they (points, 2) belong on the segment.
        kept: Which of them (points,) were fitted.
        warp: The fitted mapping, both ways.
    """

    sources: Floats
    targets: Floats
    kept: Booleans
    warp: Warp

    @property
    def residuals(self) -> Floats:
        """Where the fit puts each point (points, 2), less where it belongs, in the segment's pixels."""
        return self.warp.forward(self.sources) - self.targets

    @property
    def rms_on_segment(self) -> Floats:
        """The RMS miss (2,) of the kept points by line and by column, in the segment's pixels."""
        return _rms(self.residuals[self.kept])

    @property
    def rms_in_image(self) -> Floats:
        """The RMS miss (2,) of the kept points by line and by column, in the image's pixels."""
        return _rms((self.warp.backward(self.targets) - self.sources)[self.kept])

    @property
    def rms(self) -> float:
        """The RMS distance by which the kept points are missed, in the segment's pixels."""
        return float(np.hypot(*self.rms_on_segment))

    @property
    def left_out_rms(self) -> float | None:
        """The RMS distance in pixels by which a fit without each point misses it, or None if the points are too few.

        Unlike the residuals, it grows when the degree is too high.
        """
        sources = self.sources[self.kept]
        targets = self.targets[self.kept]
        freedom = 1 - leverage(self.warp.forward, sources)
        misses = (self.warp.forward(sources) - targets) / freedom[:, None].clip(1e-12)
        return float(np.hypot(*_rms(misses))) if freedom.min() > 1e-9 else None

    @property
    def affine(self) -> AffineParts:
        """The translation, scales, rotation and shear of a first-degree fit to the kept points."""
        origin, *steps = Polynomial.fit(self.sources[self.kept], self.targets[self.kept], 1)([(0, 0), (1, 0), (0, 1)])
        return decompose(np.transpose(steps - origin), origin)

    @property
    def correlation(self) -> float:
        """The correlation of the points' lines with their columns: LARS's measure of spread, which is good near 0."""
        return float(np.atleast_2d(np.corrcoef(self.targets[self.kept].T))[0, 1])

    def enclosed_share(self, height: int, width: int) -> float:
        """Return the share of a segment of `height` by `width` pixels that lies among the kept points.

        Beyond them a polynomial is a guess.
        """
        hull = shapely.MultiPoint(self.targets[self.kept]).convex_hull
        return float(hull.intersection(shapely.box(0, 0, height, width)).area / (height * width))


def fit_control_points(
    sources: ArrayLike,
    targets: ArrayLike,
    degree: int = 1,
    *,
    tolerance: float | None = TOLERANCE,
    deletion: str = DEFAULT_RULE,
) -> PointFit:
    """Fit a polynomial to control points, leaving out the bad ones. At least half of the points stay.

    Args:
        sources: The rows and columns (points, 2) of the points in the image.
        targets: The rows and columns (points, 2) at which they belong.
        degree: The polynomial's degree, from 1 to 5.
        tolerance: The greatest miss, in pixels. With None, all the points stay.
        deletion: "one-pixel" deletes points that miss by more than `tolerance` lines or columns, and restores those
            that no longer do. "half-pixel-rms" then goes on until the RMS is within half the tolerance (Lambeck and
            Rice 1976, section 6.1). "two-sigma" deletes those beyond two standard deviations (LARS part C). "none"
            keeps all.

    Returns:
        The fit, with the points that it kept.
    """
    if deletion not in RULES:
        raise InputError(f"There is no rule for bad points called {deletion!r}.", f"Choose from {', '.join(RULES)}.")
    sources = np.asarray(sources, float).reshape(-1, 2)
    targets = np.asarray(targets, float).reshape(-1, 2)
    if len(sources) > MOST_POINTS:
        raise InputError(f"There are {len(sources):,} control points.", f"Give up to {MOST_POINTS:,}.")
    if not (np.isfinite(sources).all() and np.isfinite(targets).all()):
        raise InputError("A control point has no position.", "Check its coordinates.")
    if tolerance is not None and not tolerance > 0:
        raise InputError(f"The tolerance cannot be {tolerance}.", "Give it in pixels, above 0.")
    kept = RULES[deletion if tolerance else "none"].keeps(sources, targets, degree, tolerance or 0)
    forward = Polynomial.fit(sources[kept], targets[kept], degree)
    backward = Polynomial.fit(targets[kept], sources[kept], degree)
    return PointFit(sources, targets, kept, Warp(forward, backward))


def fits_by_degree(sources: Floats, targets: Floats) -> dict[int, PointFit]:
    """Of every degree that the points can settle, deleting none."""
    fits = {}
    for degree in DEGREES:
        with suppress(InputError):
            fits[degree] = fit_control_points(sources, targets, degree, tolerance=None)
    return fits


def _rms(errors: Floats) -> Floats:
    return np.asarray(np.sqrt((errors**2).mean(axis=0)))
