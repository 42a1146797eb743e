"""Choosing the colours of the imagery."""

from functools import partial

from PyQt6.QtWidgets import QWidget

from workstation.core.imagery.composites import PRODUCTS, Colouring
from workstation.gui.commands import Command, needs_imagery
from workstation.gui.session import Session
from workstation.gui.views.commands import display_switch, next_after
from workstation.gui.views.layer_looks import shown_look
from workstation.gui.widgets.basics import choice, column, form, note, offer
from workstation.gui.widgets.dialog import Dialog


class BandsDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Choose three bands", "Show")
        self._session = session
        bands = _bands_of(session)
        self.guns = {gun: choice([]) for gun in ("Red", "Green", "Blue")}
        for box, band in zip(self.guns.values(), session.display.own_bands or ("swir2", "nir", "red"), strict=False):
            offer(box, [(name, name) for name in bands], band)
        about = note("Each band fills one colour of the screen. The same band three times gives a grey picture.")
        self.set_body(column(about, form(*self.guns.items()), spacing=10))
        self.setMinimumWidth(340)

    def apply(self) -> None:
        self._session.show(product="own", own_bands=tuple(box.currentData() for box in self.guns.values()), look="")


def colour_commands(parent: QWidget, session: Session) -> list[Command]:
    colour = partial(Command, menu="View", section="film", obstacle=needs_imagery)

    def next_product() -> None:
        shown = session.display.product
        names = [name for name in PRODUCTS if name == shown or not _product_obstacle(name, session)]
        session.show(product=next_after(shown, names), look="")

    def swap_kraus() -> None:
        session.show(product="product-1" if session.display.product == "kraus" else "kraus", look="")

    return [
        *(_product_command(session, name) for name in PRODUCTS),
        colour("choose bands", "Choose three bands…", lambda: BandsDialog(parent, session).open()),
        colour("swap kraus", "Swap Kraus and Product 1", swap_kraus, keys=("K",)),
        colour("next product", "Next colours", next_product, keys=("P",)),
        colour(
            "hold stretch",
            "Hold the stretch across dates",
            lambda: session.show(held=not session.display.held),
            keys=("Ctrl+T",),
            icon="hold",
            tip="One colour is then one reflectance on every date. Otherwise each date is brightened on its own.",
            obstacle=_holding_obstacle,
            checked=lambda: session.display.held and not _holding_obstacle(session),
        ),
        colour(
            "two rows",
            "Two rows of colours",
            keys=("Shift+K",),
            icon="rows",
            tip="Kraus below, and the chosen colours or Product 1 above.",
            **display_switch(session, "two_rows"),
        ),
    ]


def _bands_of(session: Session) -> list[str]:
    """Those of any date."""
    acquisitions = session.require_segment().acquisitions
    return list(dict.fromkeys(band for acquisition in acquisitions for band in acquisition.bands))


def _product_obstacle(name: str, session: Session) -> str | None:
    if needs_imagery(session):
        return needs_imagery(session)
    wanted = Colouring(name, session.display.own_bands).bands
    if not wanted:
        return "Choose three bands first." if name == "own" else None
    offered = _bands_of(session)
    missing = [band for band in wanted if band not in offered]
    return f"The imagery has no {' or '.join(missing)} band." if missing else None


def _holding_obstacle(session: Session) -> str | None:
    product = PRODUCTS[session.display.product]
    is_free = product.can_be_held or session.display.two_rows
    return needs_imagery(session) or (None if is_free else f"{product.title} has a stretch of its own.")


def _product_command(session: Session, name: str) -> Command:
    return Command(
        f"product {name}",
        PRODUCTS[name].title,
        lambda: session.show(product=name, look=""),
        "View/Colours",
        "film",
        tip=PRODUCTS[name].about,
        obstacle=partial(_product_obstacle, name),
        checked=lambda: session.display.product == name and (session.display.two_rows or not shown_look(session)),
    )
