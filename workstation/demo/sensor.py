"""What happens to light between the simulated ground and the image: haze, cloud, blur and noise."""

from dataclasses import dataclass

import numpy as np
import scipy

from workstation.core.arrays import Booleans, Floats
from workstation.demo.texture import mottle


def _by_band(*values: float) -> Floats:
    return np.array(values, dtype=np.float32)[:, None, None]


# Haze adds light of its own and dims the ground's, both most of all in the blue.
HAZE_GLOW = _by_band(0.036, 0.028, 0.022, 0.013, 0.005, 0.003)
HAZE_DIMMING = _by_band(0.17, 0.15, 0.13, 0.10, 0.06, 0.04)
CLOUD = _by_band(0.52, 0.53, 0.55, 0.60, 0.50, 0.38)
# Shadows are lit by the blue sky, so they are deepest in the infrared.
SHADOW_DIMMING = _by_band(0.45, 0.53, 0.58, 0.68, 0.76, 0.78)
NOISE = _by_band(0.0014, 0.0014, 0.0015, 0.0035, 0.0025, 0.0020)

BLUR = 0.5  # standard deviation of the point spread, in pixels
SHADOW_OFFSET = (-30, -23)  # rows and columns: the morning sun stands in the south-east


@dataclass(frozen=True)
class Observation:
    """Reflectance (bands, rows, columns) and two masks. A pixel is under cloud or in shadow, never both."""

    reflectance: Floats
    cloud: Booleans
    shadow: Booleans


def observe(rng: np.random.Generator, ground: Floats, haze: float, *, cloudy: bool) -> Observation:
    """Image the ground through haze, which runs from 0 on a clear day to about 1 on a murky one."""
    shape = ground.shape[1], ground.shape[2]
    image = scipy.ndimage.gaussian_filter(ground, BLUR, radius=1, axes=(1, 2))

    thickness = _cloud_thickness(rng, shape) if cloudy else np.zeros(shape, dtype=np.float32)
    opacity = 1 - np.exp(-thickness)
    shade = np.roll(1 - np.exp(-2 * thickness), SHADOW_OFFSET, axis=(0, 1))
    image *= 1 - SHADOW_DIMMING * shade
    image += (CLOUD - image) * opacity

    uneven_haze = haze * (1 + 0.08 * mottle(rng, shape, size=200, smoothness=3.0))
    image += (HAZE_GLOW - HAZE_DIMMING * image) * uneven_haze
    image += NOISE * rng.standard_normal(image.shape, dtype=np.float32)
    cloud = opacity > 0
    return Observation(np.clip(image, 0.0001, 1), cloud, (shade > 0) & ~cloud)


def _cloud_thickness(rng: np.random.Generator, shape: tuple[int, int]) -> Floats:
    """The optical thickness of one ragged cumulus, far enough inside the image for its shadow to be in it too."""
    rows, columns = np.indices(shape)
    centre_row, centre_column = rng.uniform(0.35, 0.75, 2) * shape
    distance = np.hypot((rows - centre_row) / 21, (columns - centre_column) / 29)
    body = 1 - distance**1.5 + 0.3 * mottle(rng, shape, size=22, smoothness=2.4)
    thickness: Floats = 2.0 * np.clip(body, 0, None, dtype=np.float32) ** 1.8
    return thickness
