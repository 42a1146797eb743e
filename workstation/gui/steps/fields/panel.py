"""The panel of the Fields step."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtGui import QHideEvent

from workstation.core.geometry.shapes import window_around
from workstation.core.legend import CropClass
from workstation.gui.commands import Command, CommandTable, needs_fields
from workstation.gui.session import Session
from workstation.gui.steps.base import StepPanel
from workstation.gui.steps.class_keys import ClassKeys
from workstation.gui.steps.fields.class_proposals import ClassProposals
from workstation.gui.steps.fields.dialogs import AttributesDialog, ImportFieldsDialog, UnidentifiableDialog
from workstation.gui.steps.fields.field_table import FieldTable
from workstation.gui.steps.fields.toolbox import Toolbox
from workstation.gui.steps.legend_starter import LegendStarter
from workstation.gui.views.date_choice import date_text
from workstation.gui.widgets.banner import Banner
from workstation.gui.widgets.basics import STRETCH, column, disable_for, holder, label, note, row
from workstation.gui.widgets.class_buttons import ClassButtons, KeyedButton
from workstation.gui.widgets.forms import real_number
from workstation.workflows.fields import editing
from workstation.workflows.fields.growing import propose_fields
from workstation.workflows.fields.measuring import MOST_INSET, inset_of, set_inset
from workstation.workflows.labels.truth import truth_from_fields
from workstation.workflows.project.records import Designation, Field
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.field_proposals import awaits_class

_DESIGNATIONS = {
    Designation.DO: (
        "Not cropland (DO)",
        "Y",
        "Designated other: clearly not cropland. It counts as other, and takes no new dots.",
    ),
    Designation.DU: (
        "Unidentifiable (DU)",
        "U",
        "Designated unidentifiable, as under cloud. It is left out of the estimate.",
    ),
}


def _needs_field(session: Session) -> str | None:
    return None if session.fields else "Select a field first."


def _needs_proposals(session: Session) -> str | None:
    fields = session.segment.fields if session.segment else ()
    return None if any(field.proposed for field in fields) else "No field is proposed."


def _about_field(field: Field) -> str:
    facts = [f"{name}: {value}" for name, value in field.attributes.items()][:3]
    if field.dates:
        facts.append(f"Unidentifiable on {', '.join(map(date_text, field.dates))}")
    return "; ".join(facts)[:120]


class FieldsPanel(StepPanel):
    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__(session, commands)
        self.toolbox = Toolbox(session, commands)
        self.table = FieldTable(session, lambda field: self.proposals.of(field))
        self._add_commands()
        self.proposals: ClassProposals = ClassProposals(session, commands)
        self.proposals.changed.connect(self.table.redraw)
        self._keys = ClassKeys(commands, "fields", self._give_class, _needs_field)
        self._classes = ClassButtons()
        self._classes.chosen.connect(self._give_class)
        self._marks = {kind: KeyedButton(title, key) for kind, (title, key, _) in _DESIGNATIONS.items()}
        for kind, button in self._marks.items():
            button.setToolTip(_DESIGNATIONS[kind][2])
            button.clicked.connect(partial(commands.run, f"mark {kind}"))
        self._title = label(role="strong")
        self._about = note()
        self.warning = Banner()
        self.table.reported.connect(self._describe)
        self._no_legend = LegendStarter(session, commands)
        self._choices = holder(column(self._classes, row(*self._marks.values(), spacing=4), spacing=4))
        self._review = holder(
            row(
                commands.button("accept field", "Accept"),
                commands.button("delete field", "Reject"),
                commands.button("accept all", "Accept all"),
                commands.button("reject all", "Reject all"),
                spacing=3,
            )
        )
        self.inset = real_number(
            1.5, 0, MOST_INSET, "How far inside its field a pixel must lie to train on, in pixels."
        )
        self.inset.setStepType(self.inset.StepType.DefaultStepType)
        self.inset.setSuffix(" px")
        self.inset.setSingleStep(0.5)
        self.inset.setKeyboardTracking(False)
        self.inset.valueChanged.connect(
            lambda pixels: session.attempt(lambda: set_inset(session.require_project(), pixels))
        )
        header = row(self._title, STRETCH, commands.button("field attributes", "Attributes…"))
        centres = row(label("Inset"), self.inset, commands.button("show centres", "Show centre pixels"))
        footer = row(
            commands.button("propose fields", "Propose"),
            commands.button("import fields", "Import…"),
            commands.button("export fields", "Export…"),
        )
        self._onward = commands.button("classify from fields", primary=True)
        self.setLayout(
            column(
                self.toolbox,
                header,
                self._about,
                self.warning,
                self._no_legend,
                self._choices,
                self.proposals,
                self._review,
                self.table,
                centres,
                footer,
                self._onward,
                spacing=5,
            )
        )

    def enter(self, segment: Segment) -> None:
        self.toolbox.offer()

    def arrange_views(self, segment: Segment) -> None:
        self.session.show(overlay="", fields=True)
        self.session.select(dot=None, clusters=(), lasso=None)

    def refresh(self, segment: Segment) -> None:
        fields = self.session.fields
        legend = segment.project.legend
        self.proposals.refresh(segment)
        self.table.refresh(segment)
        self._keys.bind(legend)
        class_ids = {field.class_id for field in fields}
        self._classes.show_legend(legend, fields[0].class_id if len(class_ids) == 1 else None)
        for kind, button in self._marks.items():
            button.setChecked({field.designation for field in fields} == {kind})
        disable_for(self._choices, _needs_field(self.session) or "")
        self._onward.setVisible(bool(segment.classed_fields))
        self._no_legend.setVisible(not len(legend))
        self._review.setVisible(_needs_proposals(self.session) is None)
        self.inset.setValue(inset_of(segment.project))
        self._describe()

    def hideEvent(self, _: QHideEvent | None) -> None:
        self.toolbox.tool.cancel()

    def _describe(self) -> None:
        fields = self.session.fields
        self._title.setText(f"Field {fields[0].id}" if len(fields) == 1 else f"{len(fields) or 'No'} fields selected")
        self._about.setText(_about_field(fields[0]) if len(fields) == 1 else "")
        self._about.setVisible(bool(self._about.text()))
        report = self.table.report(fields[0]) if len(fields) == 1 else None
        self.warning.caution(report.warning if report else "")

    def _add_commands(self) -> None:
        session = self.session
        table = self.table
        chosen = partial(Command, menu="Fields", section="field", step="fields", obstacle=_needs_field)
        whole = partial(Command, menu="Fields", section="all")
        self.commands.add(
            *(
                chosen(
                    f"mark {kind}",
                    f"Mark {title}",
                    partial(self._change, editing.designate_fields, kind),
                    keys=(key,),
                    tip=tip,
                )
                for kind, (title, key, tip) in _DESIGNATIONS.items()
            ),
            chosen(
                "mark DU dates",
                "Mark unidentifiable on some dates…",
                lambda: UnidentifiableDialog(self, session).open(),
                keys=("Shift+U",),
            ),
            chosen(
                "clear field",
                "Clear the class or mark",
                partial(self._change, editing.label_fields, None),
                keys=("Shift+Del",),
            ),
            chosen("field attributes", "Attributes…", lambda: AttributesDialog(self, session).open(), keys=("I",)),
            chosen(
                "accept field",
                "Accept the proposed field or class",
                self._accept,
                keys=("Return", "Enter"),
            ),
            chosen("delete field", "Delete, or reject", partial(self._change, editing.remove_fields), keys=("Del",)),
            chosen(
                "previous field",
                "Previous field",
                lambda: self._go(table.neighbour(-1)),
                keys=("Left", "Up"),
                obstacle=needs_fields,
                repeats=True,
            ),
            chosen(
                "next field",
                "Next field",
                lambda: self._go(table.neighbour(1)),
                keys=("Right", "Down"),
                obstacle=needs_fields,
                repeats=True,
            ),
            whole(
                "propose fields",
                "Propose fields",
                self._propose,
                tip="Outline the segment's fields, surest first, for you to accept or reject.",
            ),
            whole(
                "accept all",
                "Accept all proposed fields",
                partial(self._settle_all, editing.accept_fields),
                obstacle=_needs_proposals,
            ),
            whole(
                "reject all",
                "Reject all proposed fields",
                partial(self._settle_all, editing.remove_fields),
                obstacle=_needs_proposals,
            ),
            whole("import fields", "Import fields…", lambda: ImportFieldsDialog(self, session).open()),
            whole(
                "fields as truth",
                "Use the fields as truth",
                lambda: session.run("Making the truth", truth_from_fields),
                obstacle=needs_fields,
            ),
            Command(
                "classify from fields",
                "Next: classify",
                lambda: self.commands.run("classify"),
                step="fields",
                tip="Make a class map that learns from these fields.",
                obstacle=needs_fields,
            ),
            Command(
                "show centres",
                "Show centre pixels",
                self._toggle_centres,
                tip="The pixels far enough inside their fields to train on.",
                checked=lambda: session.display.overlay == "centres",
            ),
        )

    def _give_class(self, crop: CropClass) -> None:
        self._change(editing.label_fields, crop.name)

    def _accept(self) -> None:
        """An outline is accepted first, and its class at the next visit."""
        if any(field.proposed for field in self.session.fields):
            self._change(editing.accept_fields)
        elif any(map(self.proposals.of, self.session.fields)):
            self._change(self.proposals.accept)

    def _following(self) -> Field | None:
        """Where to go once the selected fields are settled. A field that was just drawn stays selected."""
        fields = self.session.fields
        if any(field.proposed for field in fields):
            return self.table.neighbour(1, lambda field: field.proposed) or self.table.neighbour(1, self._has_proposal)
        is_drawing = self.toolbox.tool is not self.toolbox.tools["select"]
        if len(fields) != 1 or (is_drawing and fields[0] == self.session.require_segment().fields[-1]):
            return None
        return self.table.neighbour(1, awaits_class) if self._has_proposal(fields[0]) else None

    def _has_proposal(self, field: Field) -> bool:
        return self.proposals.of(field) is not None

    def _change(self, edit: Callable[..., object], *arguments: object) -> None:
        """Edit the selected fields. Settling a proposed outline or class moves on to the next."""
        session = self.session
        fields = self.session.fields
        following = self._following()
        if session.attempt(lambda: edit(session.require_segment(), [field.id for field in fields], *arguments)):
            self._go(following)

    def _go(self, field: Field | None) -> None:
        if field:
            self.session.select(fields=(field.id,))
            self.session.camera.bring_into_view(window_around(field.shape))

    def _settle_all(self, edit: Callable[[Segment, list[int]], None]) -> None:
        segment = self.session.require_segment()
        self.session.attempt(lambda: edit(segment, list(editing.coverage_of(segment, proposed=True))))

    def _propose(self) -> None:
        def review(proposed: list[Field]) -> None:
            self.toolbox.take("select")
            self._go(next(iter(proposed), None))
            self.session.noticed.emit(
                [f"{len(proposed)} fields are proposed. Enter or a class's key accepts one, and Del rejects it."]
            )

        self.session.go_to("fields")
        self.session.run("Proposing fields", propose_fields, review)

    def _toggle_centres(self) -> None:
        self.session.show(overlay="" if self.session.display.overlay == "centres" else "centres")
