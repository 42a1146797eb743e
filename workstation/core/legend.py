"""The project's classes."""

import colorsys
import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from workstation.core.errors import InputError

MOST_CLASSES = 250
MOST_CROPS = 2
HIGHEST_CODE = 65_000
OTHER = "other"
CLASS_KEYS = "1234567890ABCEGHJLOQSTVWXZ"
"""The keys that a class may take. The window keeps the other letters for itself."""

# Okabe and Ito's colours, then Tol's, which colour-blind analysts can tell apart.
_PALETTE = (
    *("#e69f00", "#56b4e9", "#009e73", "#f0e442", "#0072b2", "#d55e00", "#cc79a7"),
    *("#332288", "#88ccaa", "#882255", "#999933", "#ddcc99", "#aa4499", "#117733", "#661100"),
)
_OTHER_COLOUR = "#9a9a9a"
_GOLDEN_TURN = 0.381966


def _colours() -> Iterator[str]:
    """The palette, and then hues as far apart as can be, by turns light, dark and middling."""
    yield from _PALETTE
    for index, lightness in enumerate(itertools.cycle((0.8, 0.25, 0.55))):
        parts = colorsys.hls_to_rgb((0.72 + index * _GOLDEN_TURN) % 1, lightness, 0.9)
        yield "#" + bytes(round(255 * part) for part in parts).hex()


@dataclass(frozen=True)
class CropClass:
    """One class of the legend.

    Attributes:
        id: Its number in the project, which never changes.
        name: Its name.
        code: Its value in exported maps.
        colour: Its colour, such as "#e69f00".
        key: The key that gives it in the window, or "".
        parent: The id of a wider class, or None.
        crops: The one or two crops toward whose sown area it counts. They need not be classes themselves.
    """

    id: int
    name: str
    code: int
    colour: str
    key: str = ""
    parent: int | None = None
    crops: tuple[str, ...] = ()


def tidy_name(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())


def name_key(name: str) -> str:
    """What two spellings of one name have in common."""
    return tidy_name(name).casefold()


def sown_title(crop: str) -> str:
    """What a table calls a crop's sown area."""
    return f"{crop} (sown)"


class Legend:
    """A project's classes, with distinct names, codes and keys. A `for` loop over it gives each `CropClass`."""

    def __init__(self, classes: Iterable[CropClass] = ()) -> None:
        self._by_id = {crop.id: crop for crop in classes}
        self._by_name = {name_key(crop.name): crop for crop in self}

    def __iter__(self) -> Iterator[CropClass]:
        return iter(self._by_id.values())

    def __len__(self) -> int:
        return len(self._by_id)

    def __getitem__(self, class_id: int) -> CropClass:
        return self._by_id[class_id]

    def get(self, class_id: int | None) -> CropClass | None:
        """Return the class with the id `class_id`, or None if there is none."""
        return None if class_id is None else self._by_id.get(class_id)

    def find(self, name: str) -> CropClass | None:
        """Return the class called `name`, in any case of letters, or None if there is none."""
        return self._by_name.get(name_key(name))

    @property
    def other(self) -> CropClass | None:
        """The class that takes DO fields, and pixels that resemble no class."""
        return self.find(OTHER) or self.find("non-ag")

    def named(self, name: str) -> CropClass:
        """Return the class called `name`, or raise an `InputError` if there is none."""
        crop = self.find(name)
        if crop is None:
            raise InputError(f"The legend has no class called {name!r}.", "Add it to the legend first.")
        return crop

    def lineage(self, class_id: int) -> list[int]:
        """The class's id, then its parent's, and so on up."""
        ids = [class_id]
        while (parent := self[ids[-1]].parent) is not None and parent not in ids:
            ids.append(parent)
        return ids

    def with_parents(self, name: str) -> list[str]:
        """A crop's name and, if it is a class, those of its parents."""
        crop = self.find(name)
        return [self[class_id].name for class_id in self.lineage(crop.id)] if crop else [name]

    def crops_on(self, class_id: int) -> tuple[str, ...]:
        """The crops that a class bears: its own, or else those of the nearest parent that has any."""
        return next((self[wider].crops for wider in self.lineage(class_id) if self[wider].crops), ())

    def new_class(self, name: str, code: int | None = None) -> CropClass:
        """A class that could join this legend, with a free colour and key, and with `code` if that is free."""
        codes = {crop.code for crop in self}
        keys = {crop.key for crop in self}
        colours = {crop.colour for crop in self}
        if code is None or code in codes or not 0 <= code <= HIGHEST_CODE:
            code = min(set(range(1, len(self) + 2)) - codes)
        colour = next(colour for colour in _colours() if colour not in colours)
        return CropClass(
            id=max(self._by_id, default=0) + 1,
            name=tidy_name(name),
            code=code,
            colour=_OTHER_COLOUR if name_key(name) == OTHER else colour,
            key=next((key for key in CLASS_KEYS if key not in keys), ""),
        )

    def check(self) -> None:
        """Raise an `InputError` for the first thing that is wrong."""
        if len(self) > MOST_CLASSES:
            raise InputError(f"A legend holds at most {MOST_CLASSES} classes.", "Group some under one name.")
        if any(crop.parent is not None and crop.parent not in self._by_id for crop in self):
            raise InputError("A class has a parent that is not in the legend.", "Choose another parent.")
        for crop in self:
            self._check_class(crop)
        self.check_crops()
        traits = {
            "name": [name_key(crop.name) for crop in self],
            "code": [str(crop.code) for crop in self],
            "key": [crop.key for crop in self if crop.key],
        }
        for trait, values in traits.items():
            for value, uses in Counter(values).items():
                if uses > 1:
                    raise InputError(f"Two classes have the {trait} {value}.", "Change one of them.")

    def _check_class(self, crop: CropClass) -> None:
        if not crop.name.strip():
            raise InputError("A class has no name.", "Name it, or remove it.")
        if _has_control_characters(crop.name):
            raise InputError(f"The class name {crop.name!r} holds control characters.", "Type it afresh.")
        if not 0 <= crop.code <= HIGHEST_CODE:
            raise InputError(f"{crop.name} has the code {crop.code}.", f"Give a code from 0 to {HIGHEST_CODE}.")
        if not re.fullmatch("#[0-9a-fA-F]{6}", crop.colour):
            raise InputError(f"{crop.name} has the colour {crop.colour!r}.", "Write colours like #e69f00.")
        if crop.key not in ("", *CLASS_KEYS):
            raise InputError(f"{crop.name} cannot take the key {crop.key}.", f"Choose one of {CLASS_KEYS}.")
        if self[self.lineage(crop.id)[-1]].parent is not None:
            raise InputError(f"The parents of {crop.name} run in a circle.", "Take the parent from one of them.")

    def check_crops(self) -> None:
        """As `check`, for the classes' crops alone."""
        for crop in self:
            self._check_crops_of(crop)

    def _check_crops_of(self, crop: CropClass) -> None:
        if len(crop.crops) > MOST_CROPS:
            raise InputError(f"{crop.name} has {len(crop.crops)} crops.", "Give a class one or two.")
        for name in crop.crops:
            if not name.strip() or _has_control_characters(name):
                raise InputError(f"{crop.name} has the crop {name!r}.", "Type the crop's name afresh.")
            names = self.with_parents(name)
            namesake = self.find(name)
            borne = self.crops_on(namesake.id) if namesake and namesake.id != crop.id else ()
            if not set(map(name_key, borne)) <= set(map(name_key, names)):
                cause = f"{crop.name} has the crop {name}, which is itself a class that bears {' and '.join(borne)}."
                raise InputError(cause, "Name a single crop instead.")
            for title in filter(self.find, map(sown_title, names)):
                raise InputError(f"The class {title} has the name of a crop's sown area.", "Rename the class.")


def _has_control_characters(name: str) -> bool:
    return any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name)
