"""A Landsat MTL file of any age, under the key names of Collection 2."""

import datetime
import math
import re

from workstation.formats.products.documents import Groups, day, number, positive

# Mean solar irradiance in W/(m2 um), from Chander, Markham and Helder (2009), by sensor and satellite.
_TM_ROLES = ("blue", "green", "red", "nir", "swir1", "swir2")
_MSS_ROLES = ("green", "red", "rededge", "nir")
_IRRADIANCE: dict[tuple[str, int], tuple[float, ...]] = {
    ("mss", 1): (1823, 1559, 1276, 880.1),
    ("mss", 2): (1829, 1539, 1268, 886.6),
    ("mss", 3): (1839, 1555, 1291, 887.9),
    ("mss", 4): (1827, 1569, 1260, 866.4),
    ("mss", 5): (1824, 1570, 1249, 853.4),
    ("tm", 4): (1983, 1795, 1539, 1028, 219.8, 83.49),
    ("tm", 5): (1983, 1796, 1536, 1031, 220.0, 83.44),
    ("etm", 7): (1997, 1812, 1533, 1039, 230.8, 84.90),
}
_KEYS_BEFORE_2012 = {
    r"BAND(\d)_FILE_NAME": r"FILE_NAME_BAND_\1",
    r"LMAX_BAND(\d)": r"RADIANCE_MAXIMUM_BAND_\1",
    r"LMIN_BAND(\d)": r"RADIANCE_MINIMUM_BAND_\1",
    r"QCAL(MAX|MIN)_BAND(\d)": r"QUANTIZE_CAL_\1_BAND_\2",
    "ACQUISITION_DATE": "DATE_ACQUIRED",
}
_LEVEL_2_GROUPS = ("PRODUCT_CONTENTS", "IMAGE_ATTRIBUTES", "LEVEL2_SURFACE_REFLECTANCE_PARAMETERS")


class Mtl:
    """Raises ValueError for what is missing or damaged."""

    def __init__(self, groups: Groups) -> None:
        self.at_surface = groups.get("PRODUCT_CONTENTS", {}).get("PROCESSING_LEVEL", "").startswith("L2")
        # The other groups of Level 2 repeat its keys, with the values of the Level 1 product it was made from.
        own = [groups.get(name, {}) for name in (_LEVEL_2_GROUPS if self.at_surface else ("PRODUCT_CONTENTS", *groups))]
        self.values = {_modern(key): value for group in reversed(own) for key, value in group.items()}
        satellite = re.search(r"\d", self.values.get("SPACECRAFT_ID", ""))
        if not satellite or "SENSOR_ID" not in self.values:
            raise ValueError("it names no Landsat satellite and sensor")
        self.satellite = int(satellite[0])
        self.sensor = self.values["SENSOR_ID"].lower().partition("_")[0].rstrip("+")
        self.date = day(self.values.get("DATE_ACQUIRED"), "DATE_ACQUIRED")

    def number(self, key: str) -> float:
        return number(self.values.get(key), key)

    def is_null(self, band: int) -> bool:
        """Whether the satellite failed to record the band."""
        keys = ("FILE_NAME", "REFLECTANCE_MULT", "RADIANCE_MULT", "RADIANCE_MAXIMUM")
        nulls = any(self.values.get(f"{key}_BAND_{band}") == "NULL" for key in keys)
        return nulls or self.values.get(f"PRESENT_BAND_{band}") in ("M", "N")

    def rescaling(self, band: int, role: str) -> tuple[float, float]:
        """The gain and bias that give reflectance, before Level 1's correction for the sun's elevation."""
        if self.at_surface or f"REFLECTANCE_MULT_BAND_{band}" in self.values:
            return self._positive(f"REFLECTANCE_MULT_BAND_{band}"), self.number(f"REFLECTANCE_ADD_BAND_{band}")
        irradiances = _IRRADIANCE.get((self.sensor, self.satellite))
        if irradiances is None:
            raise ValueError(f"it has no reflectance rescaling for band {band}")
        irradiance = irradiances[(_MSS_ROLES if self.sensor == "mss" else _TM_ROLES).index(role)]
        stated = "EARTH_SUN_DISTANCE" in self.values
        distance = self._positive("EARTH_SUN_DISTANCE") if stated else _sun_distance(self.date)
        per_radiance = math.pi * distance * distance / irradiance
        gain, bias = self._radiance_rescaling(band)
        return gain * per_radiance, bias * per_radiance

    def _radiance_rescaling(self, band: int) -> tuple[float, float]:
        # The ranges come first: older files round the gain to three decimals, which is 0.7 % of a SWIR gain.
        names = ("RADIANCE_MINIMUM", "RADIANCE_MAXIMUM", "QUANTIZE_CAL_MIN", "QUANTIZE_CAL_MAX")
        keys = [f"{name}_BAND_{band}" for name in names]
        if all(key in self.values for key in keys):
            darkest, brightest, lowest, highest = map(self.number, keys)
            if highest <= lowest or brightest <= darkest:
                raise ValueError(f"the range of band {band} is empty")
            gain = (brightest - darkest) / (highest - lowest)
            return gain, darkest - gain * lowest
        if f"RADIANCE_MULT_BAND_{band}" in self.values:
            return self._positive(f"RADIANCE_MULT_BAND_{band}"), self.number(f"RADIANCE_ADD_BAND_{band}")
        raise ValueError(f"it has neither reflectance nor radiance rescaling for band {band}")

    def _positive(self, key: str) -> float:
        return positive(self.values.get(key), key)


def _modern(key: str) -> str:
    for old, new in _KEYS_BEFORE_2012.items():
        match = re.fullmatch(old, key)
        if match:
            return match.expand(new)
    return key


def _sun_distance(date: datetime.date) -> float:
    """In astronomical units, from the orbit's eccentricity and a perihelion on 4 January."""
    return 1 - 0.01672 * math.cos(math.radians(0.9856 * (date.timetuple().tm_yday - 4)))
