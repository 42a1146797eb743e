"""What there is to say of a fit to control points."""

from dataclasses import asdict

from workstation.core.listing import Cell, Listing
from workstation.core.registration import PointFit
from workstation.core.registration.control_points import fits_by_degree
from workstation.core.registration.polynomial import term_count


def residuals_listing(fit: PointFit) -> Listing:
    points = zip(
        (fit.sources - 0.5).tolist(), (fit.targets - 0.5).tolist(), fit.residuals.tolist(), fit.kept, strict=True
    )
    rows: list[list[Cell]] = [
        [number, *source, *target, *miss, "kept" if kept else "deleted"]
        for number, (source, target, miss, kept) in enumerate(points, start=1)
    ]
    header = ["point", "row", "col", "ref_row", "ref_col", "line residual", "column residual", "state"]
    return Listing("Residuals", header, rows, "In the segment's pixels.", 2)


def degrees_listing(fit: PointFit, shape: tuple[int, int]) -> Listing:
    """LARS Table C-5, on the points that were kept."""
    fits = fits_by_degree(fit.sources[fit.kept], fit.targets[fit.kept])
    rows: list[list[Cell]] = [
        [degree, term_count(degree), *fit.rms_on_segment.tolist(), *fit.rms_in_image.tolist(), fit.left_out_rms]
        for degree, fit in fits.items()
    ]
    header = ["degree", "terms", "segment line", "segment column", "image line", "image column", "left out"]
    remark = (
        f"RMS residuals in both frames, and the RMS miss of a point left out of the fit: take the degree where that is "
        f"least. The {fit.kept.sum()} points enclose {fit.enclosed_share(*shape):.0%} of the segment, and their "
        f"lines and columns correlate by {fit.correlation:.2f}."
    )
    return Listing("Degrees", header, rows, remark, 2)


def affine_listing(fit: PointFit) -> Listing:
    rows: list[list[Cell]] = [[name.replace("_", " "), value] for name, value in asdict(fit.affine).items()]
    return Listing("Affine fit", ["part", "value"], rows, "From the image to the segment, in pixels and degrees.", 4)


def fit_listings(fit: PointFit, shape: tuple[int, int]) -> list[Listing]:
    return [degrees_listing(fit, shape), affine_listing(fit), residuals_listing(fit)]
