"""Small made-up products, laid out as their providers ship them.

Each builder takes `values`, the stored number of each band as a constant or an array of `SHAPE`.
"""

import json
import tarfile
import zipfile

import numpy as np
import rasterio
from affine import Affine

SHAPE = (24, 24)
WEST, NORTH = 500_040, 4_200_000
CRS = "EPSG:32614"
OLI_VALUES = {1: 8000, 2: 8400, 3: 9200, 4: 8800, 5: 22_000, 6: 14_000, 7: 11_000}
MSI_VALUES = {"B02": 1400, "B03": 1700, "B04": 1500, "B08": 4000, "B11": 2800, "B12": 2000}
MSI_VALUES |= {"B05": 2000, "B06": 3200, "B07": 3700, "B8A": 4100}
HLS_VALUES = {
    "L30": {"B01": 300, "B02": 400, "B03": 700, "B04": 500, "B05": 3000, "B06": 1800, "B07": 1000},
    "S30": {"B02": 400, "B03": 700, "B04": 500, "B05": 900, "B08": 2900, "B8A": 3000, "B11": 1800, "B12": 1000},
}
CLEAR_PIXEL = 0b1000000


def write_image(path, values, dtype="uint16", pixel=30, shape=SHAPE, **tags):
    layers = np.broadcast_to(values, (len(values) if np.ndim(values) == 3 else 1, *shape)).astype(dtype)
    form = (
        {"driver": "JP2OpenJPEG", "reversible": True, "quality": 100} if path.suffix == ".jp2" else {"driver": "GTiff"}
    )
    grid = {"height": shape[0], "width": shape[1], "crs": CRS, "transform": Affine(pixel, 0, WEST, 0, -pixel, NORTH)}
    path.parent.mkdir(parents=True, exist_ok=True)
    with rasterio.open(path, "w", count=len(layers), dtype=dtype, **form, **grid) as dataset:
        dataset.write(layers)
        if tags:
            dataset.update_tags(**tags)
    return path


def reflectance(product):
    """Each role's pixels, read the way that a `Product` asks."""
    bands = {}
    for band in product.bands:
        with rasterio.open(band.location) as dataset:
            stored = dataset.read(1).astype(float)
        bands[band.role] = np.where(stored == band.fill, np.nan, stored * band.scale + band.offset)
    return bands


def write_mtl(path, groups, root="LANDSAT_METADATA_FILE"):
    if path.suffix == ".json":
        text = json.dumps({root: groups})
    elif path.suffix == ".xml":
        text = _tag(root, *(_tag(name, *(_tag(*item) for item in group.items())) for name, group in groups.items()))
    else:
        lines = [f"GROUP = {root}"]
        for name, group in groups.items():
            pairs = (f"    {key} = {json.dumps(value, ensure_ascii=False)}" for key, value in group.items())
            lines += [f"  GROUP = {name}", *pairs, f"  END_GROUP = {name}"]
        text = "\n".join([*lines, f"END_GROUP = {root}", "END", ""])
    path.write_text(text, encoding="utf-8")
    return path


def landsat(folder, date="2022-05-27", *, level=2, values=OLI_VALUES, quality=CLEAR_PIXEL, sun=30.0, forms=("txt",)):
    """A Landsat 8 product of Collection 2, directly in `folder`. Returns its first MTL file.

    Level 2 is 0.0000275 DN - 0.2, and Level 1 (0.00002 DN - 0.1) / sin(sun).
    """
    day = date.replace("-", "")
    first, second = (f"LC08_{kind}_030033_{day}_{day}_02_T1" for kind in ("L1TP", "L2SP"))
    name, infix = (second, "SR_") if level == 2 else (first, "")

    def contents(name, infix):
        files = {f"FILE_NAME_BAND_{band}": f"{name}_{infix}B{band}.TIF" for band in OLI_VALUES}
        about = {"LANDSAT_PRODUCT_ID": name, "PROCESSING_LEVEL": name[5:9], "COLLECTION_NUMBER": "02"}
        return about | files | {"FILE_NAME_QUALITY_L1_PIXEL": f"{name}_QA_PIXEL.TIF"}

    def rescaling(mult, add):
        pairs = (("MULT", mult), ("ADD", add))
        return {f"REFLECTANCE_{key}_BAND_{band}": value for key, value in pairs for band in OLI_VALUES}

    scene = {"SPACECRAFT_ID": "LANDSAT_8", "SENSOR_ID": "OLI_TIRS", "DATE_ACQUIRED": date, "SUN_ELEVATION": sun}
    groups = {
        "PRODUCT_CONTENTS": contents(name, infix),
        "IMAGE_ATTRIBUTES": scene,
        **({"LEVEL2_SURFACE_REFLECTANCE_PARAMETERS": rescaling(2.75e-5, -0.2)} if level == 2 else {}),
        "LEVEL1_PROCESSING_RECORD": contents(first, ""),
        "LEVEL1_RADIOMETRIC_RESCALING": rescaling(2e-5, -0.1),
    }
    for band, stored in values.items():
        write_image(folder / f"{name}_{infix}B{band}.TIF", stored)
    write_image(folder / f"{name}_QA_PIXEL.TIF", quality)
    written = [write_mtl(folder / f"{name}_MTL.{form}", groups) for form in forms]
    return written[0]


def sentinel2(folder, date="2022-05-27", *, level="2A", baseline="04.00", values=MSI_VALUES, mask=None, offsets=None):
    """A .SAFE in `folder`, which is returned. By default red is 1500 and NIR 4000, for an NDVI of 0.714.

    The 10 m bands have `SHAPE`, and the others half of it. `mask` is SCL at 20 m, or CLASSI's three layers at 60 m.
    """
    stamp = f"{date.replace('-', '')}T171859"
    safe = folder / f"S2B_MSIL{level}_{stamp}_N{baseline.replace('.', '')}_R012_T14SNH_{stamp}.SAFE"
    granule, surface = f"GRANULE/L{level}_T14SNH_A027000_{stamp}", level == "2A"
    listed = []
    for band, stored in (
        dict.fromkeys(MSI_VALUES) | values | ({"SCL": 4 if mask is None else mask} if surface else {})
    ).items():
        pixel = 10 if band in ("B02", "B03", "B04", "B08") else 20
        file = f"R{pixel}m/T14SNH_{stamp}_{band}_{pixel}m" if surface else f"T14SNH_{stamp}_{band}"
        listed.append(f"{granule}/IMG_DATA/{file}")
        if stored is not None:
            shape = tuple(side * 10 // pixel for side in SHAPE)
            write_image(safe / f"{listed[-1]}.jp2", stored, "uint8" if band == "SCL" else "uint16", pixel, shape)
    if not surface and mask is not None:
        write_image(safe / granule / "QI_DATA/MSK_CLASSI_B00.jp2", mask, "uint8", 60, (SHAPE[0] // 6, SHAPE[1] // 6))
    if offsets is None:
        offsets = [-1000] * 13 if float(baseline) >= 4 else []
    offset_tag = "BOA_ADD_OFFSET" if surface else "RADIO_ADD_OFFSET"
    about = _tag(
        "n1:General_Info",
        _tag("PRODUCT_START_TIME", f"{date}T17:18:59.024Z"),
        _tag("PRODUCT_URI", safe.name),
        _tag("PROCESSING_BASELINE", baseline),
        _tag("Granule", *(_tag("IMAGE_FILE", file) for file in listed)),
        _tag("BOA_QUANTIFICATION_VALUE" if surface else "QUANTIFICATION_VALUE", 10_000),
        *(f'<{offset_tag} band_id="{index}">{offset}</{offset_tag}>' for index, offset in enumerate(offsets)),
    )
    (safe / f"MTD_MSIL{level}.xml").write_text(_tag(f"n1:Level-{level}_User_Product", about))
    (safe / granule / "MTD_TL.xml").write_text(_tag("n1:Tile", _tag("Mean_Sun_Angle", _tag("ZENITH_ANGLE", 25))))
    (safe / "manifest.safe").write_text(_tag("xfdu:XFDU"))
    return safe


def hls(folder, kind="S30", day="2022147", *, values=None, fmask=0, zenith="25.0"):
    """An HLS granule directly in `folder`. Returns each band's file."""
    name = f"HLS.{kind}.T14SNH.{day}T171859.v2.0"
    files = {
        band: write_image(folder / f"{name}.{band}.tif", stored, "int16", MEAN_SUN_ZENITH_ANGLE=zenith)
        for band, stored in (values or HLS_VALUES[kind]).items()
    }
    return files | {"Fmask": write_image(folder / f"{name}.Fmask.tif", fmask, "uint8")}


def pack(folder, archive, inside="", tar_format=tarfile.GNU_FORMAT):
    """All that is in `folder` as a zip or tar `archive`, with `inside` before each name."""
    files = {inside + file.relative_to(folder).as_posix(): file for file in sorted(folder.rglob("*")) if file.is_file()}
    archive.parent.mkdir(parents=True, exist_ok=True)
    if archive.suffix.lower() == ".zip":
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as packed:
            for name, file in files.items():
                packed.write(file, name)
    else:
        with tarfile.open(archive, "w:gz" if archive.suffix.endswith("gz") else "w", format=tar_format) as packed:
            for name, file in files.items():
                packed.add(file, name)
    return archive


def _tag(name, *content):
    return f"<{name}>{''.join(map(str, content))}</{name}>"
