"""The season, and whatever else says which imagery is wanted."""

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QCheckBox, QComboBox, QWidget

from workstation.formats.catalogues.sources import Kind, Sources
from workstation.gui.steps.fetching.season import SeasonBox
from workstation.gui.widgets.basics import choice, column, form, plain_tip
from workstation.gui.widgets.forms import Fold
from workstation.workflows.imagery.fetch_request import FetchRequest, radar_collection
from workstation.workflows.imagery.fetching.maps import WORLD_MAP
from workstation.workflows.imagery.fetching.records import Fetch


class NameBox(QComboBox):
    """Offers known names by their titles, and takes any other as typed."""

    def __init__(self, titles: dict[str, str], hint: str, tip: str) -> None:
        super().__init__()
        self._titles = titles
        self.setEditable(True)
        self.setInsertPolicy(self.InsertPolicy.NoInsert)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.addItems(["", *titles.values()])
        self.setToolTip(plain_tip(tip))
        edit = self.lineEdit()
        assert edit is not None
        edit.setPlaceholderText(hint)

    @property
    def name(self) -> str | None:
        text = self.currentText().strip()
        return next((name for name, title in self._titles.items() if title == text), text or None)

    def show_name(self, name: str) -> None:
        self.setEditText(self._titles.get(name, name))


def catalogue_box(sources: Sources) -> NameBox:
    titles = {name: catalogue.title for name, catalogue in sources.catalogues.items()}
    return NameBox(titles, "Whichever has it", "Choose one, or type the address of any STAC API.")


def titles_of(sources: Sources, kind: Kind) -> dict[str, str]:
    return {name: collection.title for name, collection in sources.collections.items() if collection.kind is kind}


class RequestForm(QWidget):
    changed = pyqtSignal()
    """The optical dates would be others."""
    extras_changed = pyqtSignal()

    def __init__(self, sources: Sources) -> None:
        super().__init__()
        self.season = SeasonBox()
        self.radar = QCheckBox("Add radar, which sees through cloud")
        self.radar.setToolTip("Sentinel-1 of the same season, as a layer.")
        self.land_cover = QCheckBox("Add a land-cover map")
        self.land_cover.setToolTip("It becomes the segment's own map, which can narrow the intervals.")
        self.catalogue = catalogue_box(sources)
        tip = "Choose one, or type the ids of any, with commas between them."
        self.collection = NameBox(titles_of(sources, Kind.OPTICAL), "Sentinel-2", tip)
        self.map = choice((title, name) for name, title in titles_of(sources, Kind.MAP).items())
        self.map.setCurrentIndex(self.map.findData(WORLD_MAP))
        self._expert = form(("Catalogue", self.catalogue), ("Collection", self.collection), ("Land cover", self.map))
        self.fold = Fold("Source", self._expert)
        self.setLayout(column(form(("Season", self.season)), self.radar, self.land_cover, self.fold))
        for signal in (self.season.changed, self.catalogue.currentTextChanged, self.collection.currentTextChanged):
            signal.connect(self.changed)
        for tick in (self.radar, self.land_cover):
            tick.toggled.connect(self.extras_changed)

    @property
    def request(self) -> FetchRequest:
        return FetchRequest(self.season.season, self.catalogue.name, self.collection.name, self.radar.isChecked())

    @property
    def map_name(self) -> str | None:
        return self.map.currentData() if self.land_cover.isChecked() else None

    def hide_land_cover(self) -> None:
        self.land_cover.hide()
        self._expert.setRowVisible(self.map, False)

    def repeat(self, fetches: tuple[Fetch, ...]) -> None:
        """Take up what was asked for before."""
        for fetch in fetches:
            if fetch.collections == (radar_collection(),):
                self.radar.setChecked(True)
            else:
                self.season.state(fetch.first, fetch.last)
                self.catalogue.show_name(fetch.catalogue)
                self.collection.show_name(", ".join(fetch.collections))
