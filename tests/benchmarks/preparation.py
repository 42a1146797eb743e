"""Screening and EXTEC1 on real imagery."""

import numpy as np
import rasterio

from tests.benchmarks.common import print_table
from tests.scenes import BANDS, sample_data
from workstation.core.imagery import COUNT, Image, Quality
from workstation.core.imagery.extec import ExtecParameters, extec1
from workstation.core.imagery.screening import ScreeningParameters, screen

SUN_ELEVATIONS = {"2002-07-20": 61.4, "2002-11-25": 26.2}
RADIANCE_GAINS = np.array([0.77569, 0.79569, 0.61922, 0.63725, 0.12573, 0.04373])
RADIANCE_OFFSETS = np.array([-6.2, -6.4, -5.0, -5.1, -1.0, -0.35])
SOLAR_IRRADIANCES = np.array([1997, 1812, 1533, 1039, 230.8, 84.9])


def read(path):
    with rasterio.open(path) as dataset:
        return dataset.read().astype(np.float32)


def as_image(reflectance):
    return Image(BANDS, reflectance, np.where((reflectance != 0).any(axis=0), 0, Quality.NO_DATA).astype(np.uint8))


def etm(date, calibrated=False):
    """As the import takes raw counts or, if `calibrated`, as top-of-atmosphere reflectance under the standard sun."""
    counts = read(sample_data(f"july-november/etm_{date}.tif"))
    if not calibrated:
        return as_image(counts * COUNT)
    radiance = counts.T * RADIANCE_GAINS + RADIANCE_OFFSETS
    return as_image((np.pi * radiance / SOLAR_IRRADIANCES / np.sin(np.radians(61))).T)


def plains():
    return [as_image(read(file)[1:] / 10_000) for file in sorted(sample_data("plains").glob("seg_r??_c??.tif"))]


def flanders():
    for path in sorted(sample_data("flanders/s2").glob("*_SCL.tif")):
        yield as_image(read(path.with_stem(path.stem.removesuffix("_SCL"))) / 10_000), read(path)[0]


def corrected(image, correction):
    return Image(image.bands, (image.reflectance.T * correction.gains + correction.offsets).T, image.quality)


def screened(image):
    return Image(image.bands, image.reflectance, screen(image))


def shares(quality):
    return [f"{np.mean(quality == kind):.2%}" for kind in (Quality.CLOUD, Quality.SHADOW, Quality.NO_DATA)]


def unchanged_targets():
    """Water, paving, roofs and bare ground: no leaves on either date in the raw counts. Their wetness may differ."""
    images = [screened(etm(date)) for date in SUN_ELEVATIONS]
    return np.all([image.usable & (image.band("nir") < image.band("red")) for image in images], axis=0)


def seasonal_gaps(targets, calibrated=False):
    """The mean absolute difference in each band between July and November, at each stage of the correction."""
    images = [screened(etm(date, calibrated)) for date in SUN_ELEVATIONS]
    stages = {"none": images}
    for name, remove_haze in (("sun", False), ("sun and haze", True)):
        stages[name] = [
            corrected(image, extec1(image, ExtecParameters(sun_elevation=elevation, remove_haze=remove_haze)))
            for image, elevation in zip(images, SUN_ELEVATIONS.values(), strict=True)
        ]
    return {
        name: np.abs(july.reflectance - november.reflectance)[:, targets].mean(axis=1)
        for name, (july, november) in stages.items()
    }


def print_screening():
    rows = [
        [f"{date}, {'calibrated' if calibrated else 'raw counts'}", *shares(screen(etm(date, calibrated)))]
        for calibrated in (False, True)
        for date in SUN_ELEVATIONS
    ]
    qualities = [screen(image)[image.usable] for image in plains()]
    rows.append(["plains, all 12", *shares(np.concatenate(qualities))])
    rows.append(["plains, the worst", *shares(max(qualities, key=np.count_nonzero))])
    groups = {"cloud, sure": [9], "cloud, likely": [8], "cirrus": [10], "shadow": [3], "clear land": [4, 5]}
    for setting, parameters in (("", None), (", least cloud 0", ScreeningParameters(least_cloud=0))):
        pairs = [(screen(image, parameters)[image.usable], classes[image.usable]) for image, classes in flanders()]
        quality, classes = (np.concatenate(parts) for parts in zip(*pairs, strict=True))
        for name, codes in groups.items():
            rows.append([f"flanders, SCL {name}{setting}", *shares(quality[np.isin(classes, codes)])])
    print_table(["Pixels", "Cloud", "Shadow", "Bad line"], rows)


def print_correction():
    targets = unchanged_targets()
    rows = [
        ["calibrated" if calibrated else "raw counts", stage, *(f"{gap:.3f}" for gap in (*gaps, gaps.mean()))]
        for calibrated in (False, True)
        for stage, gaps in seasonal_gaps(targets, calibrated).items()
    ]
    print_table([f"July against November, {targets.sum()} leafless pixels", "Correction", *BANDS, "All"], rows)
    clear = {
        "plains": plains(),
        "flanders, clear by SCL": [image for image, classes in flanders() if np.isin(classes, [4, 5]).mean() > 0.98],
    }
    rows = []
    for name, images in clear.items():
        changes = [
            np.abs(corrected(image, extec1(image)).reflectance - image.reflectance)[0, image.usable].mean()
            for image in images
        ]
        rows.append([name, len(images), f"{np.median(changes):.4f}", f"{max(changes):.4f}"])
    print_table(["Surface reflectance", "Images", "Median change in blue", "Largest"], rows)


def main():
    print_screening()
    print_correction()


if __name__ == "__main__":
    main()
