"""The panel of the Extend step."""

from collections.abc import Sequence

from workstation.core.extension import MATCHERS
from workstation.core.words import day_and_month
from workstation.gui.camera import Zoomable
from workstation.gui.commands import Command, CommandTable, needs_imagery
from workstation.gui.session import Session
from workstation.gui.steps.base import StepPanel
from workstation.gui.steps.extend.reviewer import Reviewer
from workstation.gui.steps.extend.screen import ReviewScreen
from workstation.gui.steps.extend.setup_dialog import SetupDialog
from workstation.gui.steps.extend.tables import ReviewTables
from workstation.gui.widgets.banner import Banner
from workstation.gui.widgets.basics import STRETCH, choice, column, holder, label, note, offer, plain_tip, row
from workstation.workflows.project.segment import Segment

_ABOUT = (
    "Carry the labels of other segments to this one. Their clusters are matched with its own, to undo differences of "
    "haze, sun and soil, and you can correct every pair.\n\nScreen any clouds that have no mask first."
)
_ABOUT_FIT = (
    "The mismatch is how far paired clusters stay apart after the transform, in counts of 0.004 reflectance.\n"
    "Dissimilarity is how unlike the two segments stay. Lower is better for both."
)


def _needs_others(session: Session) -> str | None:
    return needs_imagery(session) or (
        None if len(session.require_project().segments) > 1 else "Import a second segment first."
    )


class ExtendPanel(StepPanel):
    needs_imagery = True

    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__(session, commands)
        commands.add(
            Command(
                "extend",
                "Extend from other segments…",
                lambda: SetupDialog(self, session, self._arrive).open(),
                "Analyse",
                "extension",
                obstacle=_needs_others,
            )
        )
        self.reviewer = reviewer = Reviewer(session)
        self.review = ReviewScreen(session, reviewer)
        self.tables = ReviewTables(session, commands, reviewer)
        self.own_centre = self.review
        self.tables.channel_picked.connect(self.review.regression.show_channel)
        self.tables.currentChanged.connect(lambda tab: self.review.show_regression(self.tables.tabText(tab) == "Bands"))
        self.source = choice([])
        self.dates = choice([])
        self.source.setToolTip("The training segment whose match is shown")
        self.source.activated.connect(lambda index: reviewer.turn_to(source=index))
        self.dates.activated.connect(lambda index: reviewer.turn_to(dates=index))
        self.fit = note()
        self.shares = label(wrap=True)
        self.warning = Banner()
        self.fit.setToolTip(plain_tip(_ABOUT_FIT))
        head = row(label("From"), self.source, commands.button("extend", "Set up…"))
        head.setStretch(1, 1)
        onward = commands.button("step estimate", "Next: the estimate", primary=True)
        self._reviewing = holder(
            column(head, self.dates, self.fit, self.warning, self.tables, self.shares, onward, spacing=5)
        )
        self._starting = holder(
            column(
                label("Extend", "heading"),
                note(_ABOUT),
                commands.button("prepare"),
                commands.button("extend", primary=True),
                STRETCH,
            )
        )
        self.setLayout(column(self._starting, self._reviewing))
        reviewer.changed.connect(self._show_match)
        reviewer.tallied.connect(self._show_shares)
        self._show_match()

    @property
    def uses_own_centre(self) -> bool:
        return self.reviewer.scene is not None

    @property
    def zoomables(self) -> Sequence[Zoomable]:
        return [view.camera for view in self.review.views] if self.uses_own_centre else super().zoomables

    def arrange_views(self, segment: Segment) -> None:
        self.session.show(overlay="")
        self.session.select(dot=None, fields=(), clusters=(), lasso=None)
        self.reviewer.begin()

    def refresh(self, segment: Segment) -> None:
        self.reviewer.refresh(segment)

    def let_go(self) -> None:
        self.reviewer.look_at((None, None))

    def _arrive(self, warnings: list[str]) -> None:
        self.told = warnings
        self.session.acting.emit()
        self.session.go_to("extend")

    def _show_match(self) -> None:
        scene = self.reviewer.scene
        self._starting.setVisible(scene is None)
        self._reviewing.setVisible(scene is not None)
        self.centre_changed.emit()
        if scene is None:
            return
        transfer = scene.transfer
        link = scene.transfer.link
        sources = [
            (other.source.name + (" (doubtful)" if other.warning else ""), other.source.id)
            for other in scene.extension.transfers
        ]
        offer(self.source, sources, transfer.source.id)
        dates = [(f"{day_and_month(one)} with {day_and_month(other)}", (one, other)) for one, other in link.dates]
        offer(self.dates, dates, scene.dates)
        pairing = "growth stage" if link.by_biostage else "day of the year"
        self.dates.setToolTip(f"The dates are paired by {pairing}.")
        self.dates.setVisible(len(link.dates) > 1)
        counting = sum(pair.counts for pair in scene.pairs)
        fit = (
            f"RMS mismatch {transfer.match.mismatch:.2f} counts over {counting} pairs" if counting else "no pair counts"
        )
        method = MATCHERS[scene.extension.result.method].title
        self.fit.setText(f"{method}: {fit}. Dissimilarity {transfer.dissimilarity:.2f}.")
        self.warning.caution(transfer.warning or next(iter(scene.extension.warnings), ""))

    def _show_shares(self) -> None:
        shares = ", ".join(
            f"{name} {share:.1%}".replace(" ", "\N{NO-BREAK SPACE}")
            for name, share in self.reviewer.shares.items()
            if share
        )
        self.shares.setText(f"{shares}\nNo interval until local dots correct it." if shares else "")
