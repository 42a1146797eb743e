import datetime
import shutil

import numpy as np
import pytest
from affine import Affine

import workstation as ws
from tests.scenes import UTM, write_raster
from workstation.core.errors import InputError
from workstation.core.progress import observed_by
from workstation.formats.rasters.recognising import is_imagery_file

DAY = datetime.date(2023, 6, 29)
SHAPE = (60, 80)
# So bright that, judged by its values, it would be taken for amplitude.
POWER = {"VV": 0.5, "VH": 0.1}
DECIBELS = 10 * np.log10(list(POWER.values()))
OPERA = "OPERA_L2_RTC-S1_T069-14717{}-IW3_20230629T191234Z_20230701T010101Z_S1A_30_v1.0"
both_ways = pytest.mark.parametrize(
    "add", [ws.add_layer, lambda segment, files: ws.import_imagery(segment.project, files)], ids=["layer", "import"]
)


class Notices(list):
    notice = list.append

    def progress(self, activity, fraction):
        pass


def flat(value, dtype=np.float32, shape=SHAPE):
    return np.full(shape, value, dtype)


def codes(valid, *others):
    mask = flat(valid, np.uint8)
    mask[0, : len(others)] = others
    return mask


def hyp3(folder, units="p"):
    name = f"S1A_IW_20230629T191234_DVP_RTC30_G_g{units}uned_4DB1"
    (folder / name).mkdir()
    stem = folder / name / name
    for polarisation, power in POWER.items():
        values = flat({"p": power, "a": power**0.5, "d": 10 * np.log10(power)}[units])
        values[-1] = 0
        write_raster(f"{stem}_{polarisation}.tif", values)
    write_raster(f"{stem}_ls_map.tif", codes(1, 3, 5, 17, 21), nodata=0)
    write_raster(f"{stem}_rgb.tif", flat(9, np.uint8, (3, *SHAPE)))
    for side in ("dem", "inc_map", "area"):
        write_raster(f"{stem}_{side}.tif", flat(300))
    (folder / name / f"{name}_shape.shp").touch()
    return folder / name


def radar_of(segment):
    (layer,) = segment.layers
    assert (layer.date, layer.bands) == (DAY, ("VV", "VH"))
    return segment.layer_image(layer).reflectance


@both_ways
@pytest.mark.parametrize(("units", "given"), [("p", "folder"), ("a", "zip"), ("d", "files"), ("p", "zip")])
def test_hyp3(segment, tmp_path, add, units, given):
    files = hyp3(tmp_path, units)
    if given == "zip":
        files = tmp_path / shutil.make_archive(files, "zip", tmp_path, files.name)
        assert is_imagery_file(files)
    notices = Notices()
    with observed_by(notices):
        add(segment, sorted(files.glob("*_V?.tif")) if given == "files" else files)
    values = radar_of(segment)
    assert values[:, 5, 5] == pytest.approx(DECIBELS, abs=1e-4)
    assert np.isnan(values[:, -1]).all()
    assert np.argwhere(np.isnan(values[0, :-1])).tolist() == [[0, 0], [0, 1], [0, 2], [0, 3]]
    assert not notices


@both_ways
def test_opera_bursts_each_take_their_own_mask(segment, tmp_path, add):
    folder = tmp_path / "opera"
    folder.mkdir()
    static = "OPERA_L2_RTC-S1-STATIC_T069-147171-IW3_20140403_S1A_30_v1.0"
    for burst, top in enumerate((-30, 28)):
        place = {"transform": UTM * Affine.translation(0, top)}
        for polarisation, power in POWER.items():
            write_raster(folder / f"{OPERA.format(burst)}_{polarisation}.tif", flat(power), names=["gamma0"], **place)
        mask = np.roll(codes(0, 1, 2, 3, 255), 20 if burst else 40, axis=0)
        write_raster(folder / f"{static if burst else OPERA.format(burst)}_mask.tif", mask, nodata=255, **place)
        (folder / f"{OPERA.format(burst)}.h5").write_bytes(b"only metadata")
    write_raster(folder / f"{static}_local_incidence_angle.tif", flat(35))
    add(segment, folder)
    values = radar_of(segment)
    assert np.argwhere(np.isnan(values[0])).tolist() == [[row, col] for row in (10, 48) for col in range(4)]
    assert values[:, 29, 5] == pytest.approx(DECIBELS, abs=1e-4)


@both_ways
@pytest.mark.parametrize("name", ["measurement/iw-{}.rtc.tiff", "{}.tif"])
def test_planetary_computer_is_dated_by_its_folder(segment, tmp_path, add, name):
    scene = tmp_path / "got 2024-01-05" / "S1A_IW_GRDH_1SDV_20230629T191234_20230629T191259_030352_0378DB_rtc"
    (scene / name).parent.mkdir(parents=True)
    for polarisation, power in POWER.items():
        write_raster(scene / name.format(polarisation.lower()), flat(power), nodata=-32768)
    write_raster((scene / name).with_name("rendered_preview.tif"), flat(9, np.uint8, (3, *SHAPE)))
    add(segment, scene.parent)
    assert radar_of(segment)[:, 5, 5] == pytest.approx(DECIBELS, abs=1e-4)


def test_any_other_folder_gives_no_date_and_one_stated_date_serves_both_files(segment, tmp_path):
    folder = tmp_path / "got 2024-01-05"
    folder.mkdir()
    for polarisation, power in POWER.items():
        write_raster(folder / f"iw-{polarisation.lower()}.rtc.tiff", flat(power))
    with pytest.raises(InputError, match="date of the radar"):
        ws.add_layer(segment, folder)
    ws.add_layer(segment, folder, dates=[DAY])
    assert radar_of(segment)[:, 5, 5] == pytest.approx(DECIBELS, abs=1e-4)


def test_layover_enters_no_average(segment, tmp_path):
    stem = tmp_path / "fine" / "S1A_IW_20230629T191234_DVP_RTC10_G_gpuned_4A1B"
    stem.parent.mkdir()
    is_layover = np.indices((120, 160)).sum(axis=0) % 2 == 1
    place = {"transform": UTM * Affine.scale(0.5)}
    for polarisation, power in POWER.items():
        write_raster(f"{stem}_{polarisation}.tif", np.where(is_layover, 9, power).astype(np.float32), **place)
    write_raster(f"{stem}_ls_map.tif", np.where(is_layover, 5, 1).astype(np.uint8), **place)
    ws.add_layer(segment, stem.parent)
    assert radar_of(segment)[:, 5, 5] == pytest.approx(DECIBELS, abs=1e-4)


def test_a_side_file_alone_is_no_radar_but_may_be_a_layer(segment, tmp_path):
    (dem,) = hyp3(tmp_path).glob("*_dem.tif")
    with pytest.raises(InputError, match="side files"):
        ws.import_imagery(segment.project, dem)
    ws.add_layer(segment, dem, "elevation")
    assert [layer.name for layer in segment.layers] == ["elevation"]


def test_radar_comes_in_with_optical_imagery(project, tmp_path, truth):
    segment = ws.import_imagery(project, [tmp_path / "images", hyp3(tmp_path)])
    assert radar_of(segment)[:, 5, 5] == pytest.approx(DECIBELS, abs=1e-4)
