"""What the name of a layer or a file says that it holds."""

import re
from dataclasses import dataclass

from workstation.core.imagery.image import INDEXES, SPECTRAL_ROLES
from workstation.formats.rasters.files import LayerInfo
from workstation.formats.rasters.masks import kind_in

SKIPPED = "-"
_WORDS = {
    **{role: role for role in (*SPECTRAL_ROLES, *INDEXES)},
    **dict.fromkeys(("aerosol", "coastalaerosol", "coastalblue", "ultrablue"), "coastal"),
    **dict.fromkeys(("rededge1", "re1", "rededge70"), "rededge"),
    **dict.fromkeys(("re2", "rededge74"), "rededge2"),
    **dict.fromkeys(("re3", "rededge78"), "rededge3"),
    **dict.fromkeys(("nearinfrared", "nearir", "nir1", "broadnir", "nirbroad"), "nir"),
    **dict.fromkeys(("nir08", "nirnarrow", "narrownir", "rededge4", "re4"), "nir2"),
    **dict.fromkeys(("swir", "swir16", "shortwaveinfrared", "shortwaveinfrared1"), "swir1"),
    **dict.fromkeys(("swir22", "mir", "shortwaveinfrared2"), "swir2"),
    "swir3": "swir3",
    **dict.fromkeys(("greeni", "yellow", "nir09", "cirrus", "pan", "lwir", "lwir11", "thermal"), SKIPPED),
}
_LONGEST_WORD = 4
_TOKEN = re.compile("[a-z0-9]+")
_NUMBER = re.compile(r"(?<![a-z0-9])(?:sr|toa|ta)?b(?:and)?[ _]?(\d{1,2}a?)(?![a-z0-9])")
# What may follow a band's name without making it something else.
_QUALIFIER = re.compile(
    r"\d.*|[tp]\d+|doy\d+|b\d+a?|band|sr|toa|boa|refl\w*|surface|raw|nm|um|median|mean|min|max|mosaic|composite|first"
    r"|clip\w*|stack|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*|spring|summer|autumn|fall|winter"
)
# Next to a band's name, these make it a mask, a temperature, a picture or a statistic.
_NOT_BEFORE = re.compile(r"st|bt|tci|qa|detfoo|qualit|classi|std|stddev|nd[a-z]{2}|ratio")
_NOT_AFTER = re.compile(r"std|stddev|stdev|var|variance|count|contrast|ent|asm|corr|diss|idm|savg|ratio|index|qa")
_NANOMETRES = {
    "coastal": (420, 450),
    "blue": (450, 510),
    "green": (540, 590),
    "red": (620, 690),
    "rededge": (695, 720),
    "rededge2": (730, 760),
    "rededge3": (770, 795),
    "nir": (800, 850),
    "nir2": (850, 890),
    "swir1": (1550, 1750),
    "swir2": (2050, 2350),
}


@dataclass(frozen=True)
class Label:
    """A band's `number`, such as B4, whose role depends on the sensor; its `role`; or the kind of `mask` that it is."""

    number: str = ""
    role: str = ""
    mask: str = ""

    def __bool__(self) -> bool:
        return bool(self.number or self.role or self.mask)

    def __str__(self) -> str:
        return self.number or self.role or self.mask or SKIPPED

    @property
    def is_spectral(self) -> bool:
        return bool(self.number) or self.role in SPECTRAL_ROLES

    @property
    def order(self) -> tuple[int, str]:
        """Sorts bands by number, or else by wavelength."""
        if self.number:
            return int(self.number.strip("BA")), self.number
        return 100 + (*SPECTRAL_ROLES, self.role).index(self.role), ""


def label_of_layer(layer: LayerInfo) -> Label:
    label = label_in(layer.description)
    return label if label.role or label.mask else Label(label.number, _role_by_wavelength(layer))


def label_in(name: str) -> Label:
    """What a whole name says. Anything may come first, as in "20230701_T14TNK_B4", but "green_cover" is no band."""
    label, _, is_whole = split_name(name)
    if label and (is_whole or label.number):
        return label
    return Label(mask=kind_in(name) or "")


def split_name(name: str) -> tuple[Label, str, bool]:
    """The last band that a name mentions, the name without it, and whether only qualifiers follow it."""
    text = name.lower()
    numbers = list(_NUMBER.finditer(text))
    role, start, end = _last_word(text)
    number = ""
    if numbers:
        found = numbers[-1]
        number = "B" + found[1].upper().lstrip("0")
        is_adjacent = not _TOKEN.search(text[min(end, found.end()) : max(start, found.start())])
        if role and is_adjacent:
            start, end = min(start, found.start()), max(end, found.end())
        else:
            role = ""
            start, end = found.span()
    before = _TOKEN.findall(text[:start])
    after = _TOKEN.findall(text[end:])
    is_other = any(map(_NOT_BEFORE.fullmatch, before[-1:])) or any(map(_NOT_AFTER.fullmatch, after[:1]))
    if is_other or number in ("B", "BA") or not (number or role):
        return Label(), text, False
    return Label(number, role), text[:start] + text[end:], all(map(_QUALIFIER.fullmatch, after))


def numbers_in(name: str) -> list[Label]:
    """All the band numbers in a name such as "S2_B2_B3_B4_B8"."""
    return [label_in(found[0]) for found in _NUMBER.finditer(name.lower())]


def _last_word(text: str) -> tuple[str, int, int]:
    """The role of the last and longest run of words that names one, and where it starts and ends."""
    tokens = list(_TOKEN.finditer(text))
    for last in reversed(range(len(tokens))):
        for first in range(max(last - _LONGEST_WORD + 1, 0), last + 1):
            role = _WORDS.get("".join(token[0] for token in tokens[first : last + 1]))
            if role:
                return role, tokens[first].start(), tokens[last].end()
    return "", 0, 0


def _role_by_wavelength(layer: LayerInfo) -> str:
    """From the centre wavelength that ENVI headers give, in nanometres or micrometres."""
    text = layer.tags.get("wavelength", "").strip()
    if not re.fullmatch(r"\d+\.?\d*", text):
        return ""
    nanometres = float(text) * (1000 if float(text) < 20 else 1)
    return next((role for role, (low, high) in _NANOMETRES.items() if low <= nanometres < high), "")
