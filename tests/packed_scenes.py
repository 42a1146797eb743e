"""Pixels written in random combinations of naming, packing, scale, offset and fill, and a verdict on their import."""

import datetime
import re
from dataclasses import dataclass
from functools import cache

import numpy as np
import rasterio
from affine import Affine

import workstation as ws
from tests.formats.cube_files import WKT, write_cube
from tests.scenes import BANDS, farmland, sample_folder, write_raster
from workstation.core.progress import Observer, observed_by

SIDE = 32
PACKINGS = {
    "reflectance": (1, 0),
    "plain": (1e-4, 0),
    "offset": (1e-4, -0.1),
    "reflectance-offset": (1, -0.1),
    "landsat": (2.75e-5, -0.2),
}
SENTINEL = "B02 B03 B04 B08 B11 B12"
NARROW = "B02 B03 B04 B8A B11 B12"
OLI = "B2 B3 B4 B5 B6 B7"
TM = "B1 B2 B3 B4 B5 B7"
WORDS = "blue green red nir08 swir16 swir22"
OF_SENTINEL = "plain offset reflectance"
SAFE = "S2A_MSIL2A_{d:%Y%m%d}T101031_N0509_R022_T32UPU_{d:%Y%m%d}T150000"
# The form, the name of a file, that of a layer, the bands, the packings that occur, and the pixel's size.
NAMINGS = {
    "ESA": ("files", "T32UPU_{d:%Y%m%d}T101031_{b}_10m", "", SENTINEL, OF_SENTINEL, 10),
    "ESA at 20 m": ("files", "R20m/T32UPU_{d:%Y%m%d}T101031_{b}_20m", "", NARROW, OF_SENTINEL, 20),
    "ESA in its folder": ("files", SAFE + "/T32UPU_{d:%Y%m%d}T101031_{b}", "", SENTINEL, "offset plain", 10),
    "Earth Search": ("files", "S2B_32UPU_{d:%Y%m%d}_0_L2A/{b}", "", SENTINEL, "plain offset", 10),
    "USGS Level 2": ("files", "LC08_L2SP_193026_{d:%Y%m%d}_20240101_02_T1_SR_{b}", "", OLI, "landsat", 30),
    "USGS ARD": ("files", "LE07_CU_016008_{d:%Y%m%d}_20240101_02_SR_{b}", "", TM, "landsat", 30),
    "AppEEARS S30": ("files", "HLSS30.020_{b}_doy{d:%Y%j}_aid0001_32N", "", NARROW, "plain reflectance", 30),
    "AppEEARS L30": ("files", "HLSL30.020_{b}_doy{d:%Y%j}_aid0001_32N", "", OLI, "plain reflectance", 30),
    "Theia": ("files", "SENTINEL2A_{d:%Y%m%d}-101031-456_L2A_T32UPU_C_V3-1_FRE_{b}", "", SENTINEL, "plain", 10),
    "FORCE": ("stacks", "{d:%Y%m%d}_LEVEL2_LND08_BOA", "", OLI, "plain", 30),
    "odc-stac": ("files", "{d}_{b}", "", WORDS, "landsat plain offset reflectance", 30),
    "numbered files": ("files", "farm_{d}.{b}", "", OLI, "landsat plain reflectance", 30),
    "numbered TM files": ("files", "{d}/{b}", "", TM, "landsat plain reflectance", 30),
    "numbered layers": ("stacks", "farm_{d}", "{b}", SENTINEL, OF_SENTINEL + " reflectance-offset", 10),
    "mixed layers": ("stacks", "farm_{d}", "{b}", "B2 green B4 NIR B11 SWIR_2", OF_SENTINEL, 10),
    "unnamed layers": ("stacks", "farm_{d}", "", OLI, "landsat plain offset reflectance", 20),
    "Earth Engine": ("stack", "export", "{d:%Y%m%d}T101031_{d:%Y%m%d}T101500_T32UPU_{b}", SENTINEL, OF_SENTINEL, 10),
    "Earth Engine Landsat": ("stack", "export", "LC08_193026_{d:%Y%m%d}_SR_{b}", OLI, "landsat reflectance", 30),
    "PlanetScope": ("stacks", "{d:%Y%m%d}_101031_45_2490_3B_AnalyticMS_SR", "", "B1 B2 B3 B4", "plain", 3),
    "cube of numbers": ("cube", "", "", SENTINEL, OF_SENTINEL, 10),
    "cube of words": ("cube", "", "", WORDS, "landsat plain offset reflectance", 30),
}


@dataclass(frozen=True)
class Verdict:
    """`outcome` is "right", "asked" if an offered answer then read right, or else what went wrong."""

    outcome: str
    naming: str
    packing: str
    dates: int
    place: str


class Silent(Observer):
    def notice(self, message):
        pass


@cache
def places():
    """Reflectance (dates, bands, rows, cols) by place: real where the sample data is present, or else simulated."""
    folder = sample_folder()
    found = {}
    for path in sorted(folder.glob("hls/*.tif")):
        found[path.stem] = read(path).reshape(3, 6, 224, 224)
    for path in sorted(folder.glob("plains/seg_*[0-9].tif"))[::2]:
        found[path.stem] = read(path)[None, 1:]
    # With their haze and thin cloud, and without their masks.
    flanders = [
        path for path in sorted(folder.glob("flanders/s2/*SCL.tif")) if np.isin(read(path, 1), (4, 5)).mean() > 0.7
    ]
    if flanders:
        found["flanders"] = np.array([read(str(path).replace("_SCL", "")) for path in flanders])
    return found or {"simulated": np.clip(farmland(96, 96)[0], 0.001, None)}


def read(path, scale=1e-4):
    with rasterio.open(path) as dataset:
        return dataset.read().astype(np.float32) * scale


def trial(seed, folder):
    """Write one random input into `folder`, and import it."""
    random = np.random.default_rng(seed)
    naming = list(NAMINGS)[seed % len(NAMINGS)]
    form, file, layer, bands, packings, metres = NAMINGS[naming]
    bands = bands.split()
    packing = str(random.choice(packings.split()))
    place = str(random.choice(list(places())))
    truth = cut(places()[place], random)[:, : len(bands)]
    first = datetime.date(2023 if "offset" in packing or "N05" in file else int(random.choice([2019, 2023])), 4, 1)
    dates = [first + datetime.timedelta(20 * step) for step in range(len(truth))]
    stored, is_fill, nodata = packed(truth, packing, random)
    write(folder / "in", form, file, layer, bands, dates, stored, nodata, metres, random)

    def outcome(name, **answer):
        segment = ws.import_imagery(project, folder / "in", name, **answer)
        if list(segment.dates) != dates or not set(BANDS[: len(bands)]) <= set(segment.bands):
            return "wrong dates or bands"
        for date, expected in zip(dates, truth, strict=True):
            image = segment.image(date)
            if (image.usable == is_fill).any():
                return "wrong fill"
            if np.abs(image.select(BANDS[: len(bands)]) - expected)[:, ~is_fill].max() > 0.001:
                return "wrong values"
        return "right"

    def answered(readings):
        try:
            found = outcome(" ".join(["s", *readings]), reading=readings)
        except ws.InputError as error:
            offered = [name for name in re.findall(r'"([\w-]+)": ', error.cause) if name not in readings]
            if any(answered([*readings, name]) == "asked" for name in offered):
                return "asked"
            return f"refused: {error}"
        return "asked" if readings and found == "right" else found

    with ws.Project(folder / "project", create=True) as project, observed_by(Silent()):
        return Verdict(answered([]), naming, packing, len(dates), place)


def cut(stack, random):
    """A few dates of a small window, at times half under dark water."""
    top, left = (random.integers(size - SIDE) for size in stack.shape[2:])
    chosen = np.sort(random.choice(len(stack), random.integers(1, min(len(stack), 3) + 1), replace=False))
    truth = np.clip(stack[chosen, :, top : top + SIDE, left : left + SIDE], 0.0002, 1.2)
    if random.random() < 0.25:
        water = np.array([0.02, 0.025, 0.012, 0.004, 0.002, 0.001])[:, None, None]
        truth[..., SIDE // 2 :] = water + random.uniform(0, 0.002, truth[..., SIDE // 2 :].shape)
    return truth


def packed(truth, packing, random):
    """The stored values, which pixels are fill, and the nodata value if the file declares one."""
    scale, offset = PACKINGS[packing]
    dtype = "float32" if scale == 1 else random.choice(["uint16", "float32", "int32" if offset < -0.1 else "int16"])
    stored = (truth - offset) / scale
    stored = (stored if scale == 1 else stored.round()).astype(dtype)
    fills = {"uint16": [0, 65535], "float32": [0, np.nan, -9999, -0.2]}.get(dtype, [0, -9999, -32768, -10000, -1])
    fill = random.choice(fills)
    is_fill = np.zeros((SIDE, SIDE), bool)
    is_fill[: random.choice([0, 3, SIDE // 2])] = True
    stored[..., is_fill] = fill
    return stored, is_fill, fill if random.random() < 0.4 else None


def write(folder, form, file, layer, bands, dates, stored, nodata, metres, random):
    def raster(name, layers, names=None):
        path = folder / f"{name}.tif"
        path.parent.mkdir(parents=True, exist_ok=True)
        write_raster(path, layers, transform=Affine(metres, 0, 500_000, 0, -metres, 5e6), names=names, nodata=nodata)

    if form == "cube":
        centres = metres * (np.arange(SIDE) + 0.5)
        variables = {"x": (("x",), 500_000 + centres, {}), "y": (("y",), 5e6 - centres, {})}
        variables["spatial_ref"] = ((), 0, {"crs_wkt": WKT})
        variables["time"] = (("time",), [(date - dates[0]).days for date in dates], {"units": f"days since {dates[0]}"})
        for index in random.permutation(len(bands)):
            variables[bands[index]] = (
                ("time", "y", "x"),
                stored[:, index],
                {} if nodata is None else {"nodata": nodata},
            )
        folder.mkdir()
        write_cube(folder, "netcdf4", variables)
    elif form == "stack":
        raster(file, stored, [layer.format(d=date, b=band) for date in dates for band in bands])
    for date, image in zip(dates, stored, strict=True):
        if form == "stacks":
            order = random.permutation(len(bands)) if layer else np.arange(len(bands))
            raster(file.format(d=date), image[order], [bands[index] for index in order] if layer else None)
        for band, values in zip(bands, image, strict=True) if form == "files" else ():
            raster(file.format(d=date, b=band), values)
