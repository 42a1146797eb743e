"""The files about to be imported, with the guess at what each holds."""

from collections.abc import Iterable

from workstation.formats.rasters.guess import Guess
from workstation.formats.rasters.masks import MASK_KINDS
from workstation.gui.widgets.table import Column, RecordTable


def _dates_text(guess: Guess) -> str:
    return "?" if not guess.dates else str(guess.dates[0]) if len(guess.dates) == 1 else f"{len(guess.dates)} dates"


def row_of(guess: Guess) -> str:
    """All the files of a product share one row."""
    return guess.title if guess.raster.told else guess.raster.location


def _has_mask(guess: Guess) -> bool:
    return guess.mask is not None or any(band.upper() in MASK_KINDS for band in guess.bands)


class GuessTable(RecordTable[str]):
    def __init__(self) -> None:
        rows: dict[str, list[Guess]] = {}
        super().__init__(
            [
                Column("Image or product", lambda it: rows[it][0].title),
                Column("Dates", lambda it: _dates_text(rows[it][0]), 11),
                Column("Bands", lambda it: " ".join(band for one in rows[it] for band in one.bands) or "?"),
                Column("Scale", lambda it: rows[it][0].scale, 9, "{:.4g}", tip="Turns stored values into reflectance"),
                Column("Cloud mask", lambda it: "yes" if _has_mask(rows[it][0]) else "none", 10),
            ],
            several=True,
        )
        self._guesses_by_row = rows

    @property
    def chosen_guesses(self) -> list[Guess]:
        return [guess for key in self.chosen for guess in self._guesses_by_row[key]]

    def show_guesses(self, guesses: Iterable[Guess]) -> None:
        rows: dict[str, list[Guess]] = {}
        for guess in guesses:
            rows.setdefault(row_of(guess), []).append(guess)
        # The table reads its old rows once more as it lets go of them.
        self._guesses_by_row |= rows
        self.set_items(list(rows))
