"""The imagery about to be imported, with how each scene or stack is read."""

from collections.abc import Iterable

from workstation.formats.scenes.decisions import Decision
from workstation.gui.widgets.table import Column, RecordTable


def _dates_text(decision: Decision) -> str:
    dates = list(dict.fromkeys(decision.dates))
    if not dates:
        return "?"
    return str(dates[0]) if len(dates) == 1 else f"{len(dates)} dates"


def _bands_text(decision: Decision) -> str:
    is_doubted = decision.reasons.get("bands") == "in doubt"
    return "?" if is_doubted or not decision.bands else " ".join(decision.bands)


def _scale_text(decision: Decision) -> str:
    packings = decision.packings
    if decision.doubt or not packings:
        return "?"
    scale, offset = packings[0]
    return "by date" if len(packings) > 1 else f"× {scale:.4g}" + (f" {offset:+.3g}" if offset else "")


def _mask_text(decision: Decision) -> str:
    return next((scene.mask.kind for scene in decision.scenes if scene.mask), "none" if decision.scenes else "?")


class DecisionTable(RecordTable[str]):
    """Its items are the decisions' keys, so that the selection outlasts a correction."""

    def __init__(self) -> None:
        rows: dict[str, Decision] = {}
        super().__init__(
            [
                Column("Images or product", lambda key: rows[key].title),
                Column("Dates", lambda key: _dates_text(rows[key]), 11),
                Column("Bands", lambda key: _bands_text(rows[key])),
                Column("Scale", lambda key: _scale_text(rows[key]), 15, tip="Turns stored values into reflectance"),
                Column("Cloud mask", lambda key: _mask_text(rows[key]), 10),
            ],
            several=True,
        )
        self._by_key = rows

    @property
    def chosen_decisions(self) -> list[Decision]:
        return [self._by_key[key] for key in self.chosen]

    def show_decisions(self, decisions: Iterable[Decision]) -> None:
        rows = {decision.key: decision for decision in decisions}
        # The table reads its old rows once more as it lets go of them.
        self._by_key |= rows
        self.set_items(list(rows))
