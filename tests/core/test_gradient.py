import numpy as np
import pytest

from workstation.core.imagery.gradient import field_centres, grad


def plain_grad(pixels):
    """Equations 10 to 12, a pixel and a channel at a time."""
    padded = np.pad(pixels.astype(float), ((1, 1), (1, 1), (0, 0)), "edge")
    gradient = np.full(pixels.shape[:2], np.nan)
    for line, point in np.ndindex(gradient.shape):
        terms = []
        for window in np.moveaxis(padded[line : line + 3, point : point + 3], -1, 0):
            (a, b, c), (d, _, f), (g, h, i) = window
            if np.isfinite(window).all():
                line_rate = 2 * (g - a) + 3 * (h - b) + 2 * (i - c)
                point_rate = 2 * (c - a) + 3 * (f - d) + 2 * (i - g)
                terms.append(abs(line_rate) + abs(point_rate))
        if terms:
            gradient[line, point] = sum(terms) * pixels.shape[2] / len(terms)
    return gradient


@pytest.mark.parametrize("shape", [(1, 1, 1), (1, 7, 2), (6, 1, 3), (12, 9, 4), (5, 700, 50)])
@pytest.mark.parametrize("clouded", [0, 0.1])
def test_grad_follows_the_paper(shape, clouded):
    random = np.random.default_rng(0)
    pixels = random.uniform(0, 100, shape).astype(np.float32)
    pixels[random.random(shape) < clouded] = np.nan
    np.testing.assert_allclose(grad(pixels)[:, :20], plain_grad(pixels[:, :21])[:, :20], rtol=1e-4)


def test_a_cloud_on_one_date_makes_no_edge():
    ramp = np.arange(10, dtype=np.float32)[:, None, None] * np.ones((10, 10, 4), np.float32)
    clouded = ramp.copy()
    clouded[3:6, 3:6, :2] = np.nan
    assert grad(clouded) == pytest.approx(grad(ramp))


def test_three_quarters_of_the_known_pixels_are_rejected_by_default():
    gradient = np.append(np.arange(100.0), [np.nan] * 20).reshape(12, 10)
    assert np.flatnonzero(field_centres(gradient)).tolist() == list(range(25))
    assert field_centres(gradient, rejected=0).sum() == 100


def test_a_constant_image_is_all_centre_and_a_clouded_one_has_none():
    assert field_centres(grad(np.ones((4, 5, 2), np.float32))).all()
    assert not field_centres(grad(np.full((4, 5, 2), np.nan, np.float32))).any()
