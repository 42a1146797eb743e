from dataclasses import replace

import numpy as np
import pytest

from workstation.core.errors import InputError
from workstation.formats.profiles import profile_presets, read_profile, write_profile

PLAIN = """
crop = "rice"
title = "Rice"
source = "A guess."
stages = [1, 4, 7]
mean = [0, 60, 12]
deviation = [5, 15, 10]
eigenvector = [-0.2, 0.7, 0]
"""
RIVAL = '[[rivals]]\nname = "reeds"\nshare = 0.2\n'
CURVE = "{ stages = [1, 7], mean = [40, 40], deviation = [9, 9] }"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "rice.toml"


def test_the_four_presets_are_there():
    assert set(profile_presets()) == {"winter-small-grains", "spring-small-grains", "corn", "soybeans"}


@pytest.mark.parametrize("name", profile_presets())
def test_a_preset_peaks_in_mid_season_and_is_written_back_as_it_was(name, path):
    profile = read_profile(name)
    assert profile.crop == name
    assert 3.5 <= profile.stages[np.argmax(profile.mean)] <= 5
    assert profile.mean_at([1, 7]).max() < 20
    write_profile(path, profile)
    assert path.read_text(encoding="utf-8") == profile_presets()[name].read_text(encoding="utf-8")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_plain_profile_is_straight_between_its_stages_and_level_beyond(path, encoding):
    path.write_text(PLAIN, encoding=encoding)
    profile = read_profile(str(path))
    assert profile.mean_at([-3, 2.5, 9]).tolist() == [0, 30, 12]
    assert profile.deviation_at(2.5) == 10
    assert profile.eigenvector_at(5.5) == pytest.approx(0.35)


def test_any_text_and_figures_survive_writing(path):
    corn = read_profile("corn")
    profile = replace(corn, title='Maïs "doux" \\ 🌽\n\x7f', mean=tuple(np.array(corn.mean) / 3e7))
    write_profile(path, profile)
    assert read_profile(path) == profile


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("stages = [", "not a TOML file"),
        (PLAIN.replace('title = "Rice"', ""), "missing at title"),
        (PLAIN + "colour = 3", "extra fields.*colour"),
        (PLAIN.replace('"rice"', '" "'), "names no crop"),
        (PLAIN.replace("60", '"high"'), r"at mean\[1\]"),
        (PLAIN.replace("[0, 60, 12]", "60"), "at mean"),
        (PLAIN.replace("60", "nan"), "nan under mean"),
        (PLAIN.replace("60, ", ""), "2 figures under mean"),
        (PLAIN.replace("0.7, ", ""), "2 figures under eigenvector"),
        (PLAIN.replace("[1, 4, 7]", "[1, 7, 4]"), "4 follows 7"),
        (PLAIN.replace("[1, 4, 7]", "[]"), "fewer than two"),
        (PLAIN.replace("15", "0"), "deviation at growth stage 4"),
        (PLAIN + "curves = 3", "at curves"),
        (PLAIN + f"curves.height = {CURVE}", "height"),
        (PLAIN + f"curves.green_number = {CURVE}", "twice"),
        (PLAIN + RIVAL + f"curves.moisture = {CURVE}", "reeds has no green_number"),
        (PLAIN + RIVAL.replace("0.2", "0") + f"curves.green_number = {CURVE}", "share of reeds"),
    ],
)
def test_a_bad_profile_is_refused_by_name(path, text, cause):
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=rf"rice\.toml.*{cause}"):
        read_profile(path)


def test_a_binary_file_is_refused(path):
    path.write_bytes(b"II*\x00\xff\xfe")
    with pytest.raises(InputError, match="not a TOML file"):
        read_profile(path)


def test_an_unknown_name_lists_the_presets():
    with pytest.raises(InputError, match=r"quinoa.*corn, soybeans"):
        read_profile("quinoa")
