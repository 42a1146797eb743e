"""How steady each six-band tasselled cap holds the greenness of bare soil, on real surface reflectance."""

import numpy as np

from tests.benchmarks.common import print_table
from tests.scenes import BANDS, sample_data
from workstation.formats.sensors import tasselled_caps


def main():
    files = sorted(sample_data("trajectories").glob("*.csv"))
    spectra = (
        np.vstack([np.loadtxt(file, delimiter=",", skiprows=1, usecols=range(6, 12), quotechar='"') for file in files])
        / 10_000
    )
    blue, _, red, nir, swir1, _ = spectra.T
    ndvi = (nir - red) / (nir + red)
    bare, canopy = (ndvi > 0.08) & (ndvi < 0.25) & (blue < 0.2) & (swir1 > nir), ndvi > 0.8
    greenness = {cap.title: spectra @ cap.weights[1] for cap in tasselled_caps().values() if cap.bands == BANDS}
    rows = [
        [name, f"{values[bare].std():.1f}", f"{values[canopy].mean() - values[bare].mean():.0f}"]
        for name, values in greenness.items()
    ]
    print_table(["Tasselled cap", "Spread of bare soil, counts", "Canopy above soil, counts"], rows)


if __name__ == "__main__":
    main()
