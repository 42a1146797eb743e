"""Polynomial mappings between two images (Lambeck and Rice 1976, section 6.1; LARS report, part C)."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from workstation.core.arrays import Floats
from workstation.core.errors import InputError

DEGREES = range(1, 6)
_WORST_CONDITION = 1e7


def term_count(degree: int) -> int:
    return (degree + 1) * (degree + 2) // 2


@dataclass(frozen=True)
class Polynomial:
    """A mapping of rows and columns. Call it with positions (..., 2) to map them.

    Attributes:
        degree: Its degree, from 1 to 5.
        centre, reach: Positions enter less `centre` and over `reach`, in pixels, which keeps a fifth power of row
            10,000 from swamping the fit.
        coefficients: The weight (terms, 2) of each term in the new row and the new column.
    """

    degree: int
    centre: tuple[float, ...]
    reach: tuple[float, ...]
    coefficients: tuple[tuple[float, ...], ...]

    @classmethod
    def fit(cls, sources: Floats, targets: Floats, degree: int) -> Self:
        """Fit a polynomial of `degree` by least squares, from `sources` (points, 2) to `targets` (points, 2)."""
        if degree not in DEGREES:
            raise InputError(f"A polynomial of degree {degree} cannot be fitted.", "Give a degree from 1 to 5.")
        if len(sources) < term_count(degree):
            cause = f"Degree {degree} needs {term_count(degree)} control points, and there are {len(sources)}."
            raise InputError(cause, "Add points, or lower the degree." if degree > 1 else "Add points.")
        low = sources.min(axis=0)
        high = sources.max(axis=0)
        blank = cls(degree, tuple(((low + high) / 2).tolist()), tuple(((high - low) / 2).clip(1e-9).tolist()), ())
        solution, _, rank, _ = np.linalg.lstsq(blank.terms(sources), targets, rcond=1 / _WORST_CONDITION)
        if rank < term_count(degree):
            cause = f"The control points lie on too few lines to settle a fit of degree {degree}."
            alternative = ", or lower the degree" if degree > 1 else ""
            raise InputError(cause, f"Spread them over the image{alternative}.")
        return cls(degree, blank.centre, blank.reach, tuple(map(tuple, solution.tolist())))

    def __call__(self, positions: ArrayLike) -> Floats:
        return np.asarray(self.terms(positions) @ np.array(self.coefficients))

    def terms(self, positions: ArrayLike) -> Floats:
        """Return the products of powers (..., terms) that the coefficients weigh, at `positions` (..., 2)."""
        rows, cols = np.moveaxis((np.asarray(positions, float) - self.centre) / self.reach, -1, 0)
        powers = ((total - across, across) for total in range(self.degree + 1) for across in range(total + 1))
        return np.stack([rows**down * cols**across for down, across in powers], axis=-1)


def leverage(fitted: Polynomial, sources: Floats) -> Floats:
    """How much (points,), from 0 to 1, each of the `sources` (points, 2) pulls a fit to itself."""
    return np.asarray((np.linalg.qr(fitted.terms(sources))[0] ** 2).sum(axis=1))


@dataclass(frozen=True)
class Warp:
    """The mapping between an image and a segment, both ways.

    Attributes:
        forward: What takes a position in the image to where it belongs on the segment.
        backward: What takes it back.
    """

    forward: Polynomial
    backward: Polynomial

    @classmethod
    def shifting(cls, rows: float, cols: float) -> Self:
        """Return the warp that moves an image down by `rows` and to the right by `cols`, in pixels."""

        def by(down: float, across: float) -> Polynomial:
            return Polynomial(1, (0.0, 0.0), (1.0, 1.0), ((down, across), (1.0, 0.0), (0.0, 1.0)))

        return cls(by(rows, cols), by(-rows, -cols))

    def shift_at(self, position: ArrayLike) -> tuple[float, float]:
        """Return how far what ends at `position` has been moved, in pixels down and to the right."""
        rows, cols = (np.asarray(position, float) - self.backward(position)).tolist()
        return rows, cols


@dataclass(frozen=True)
class AffineParts:
    """An affine mapping, taken apart.

    Attributes:
        line_translation, column_translation: The shift down and to the right, in pixels.
        line_scale, column_scale: The two scales. A negative column scale means a mirror image.
        rotation, shear: The two angles, in degrees.
    """

    line_translation: float
    column_translation: float
    line_scale: float
    column_scale: float
    rotation: float
    shear: float


def decompose(matrix: ArrayLike, translation: ArrayLike = (0, 0)) -> AffineParts:
    """Take an affine mapping of lines and columns apart (LARS report, appendix C-I).

    Args:
        matrix: The matrix (2, 2) that multiplies a position's line and column.
        translation: The lines and columns that are then added.

    Returns:
        The translation, the scales, the rotation and the shear.
    """
    (a, b), (c, d) = np.asarray(matrix, float).tolist()
    line_scale = math.hypot(a, c)
    determinant = a * d - b * c
    if not determinant:
        raise InputError("The mapping squeezes the image into a line.", "Check the control points.")
    rotation = math.atan2(-c, a)
    shear = math.atan((a * b + c * d) / determinant)
    down, across = np.asarray(translation, float).tolist()
    return AffineParts(down, across, line_scale, determinant / line_scale, math.degrees(rotation), math.degrees(shear))
