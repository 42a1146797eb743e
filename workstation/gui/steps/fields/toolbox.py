"""The digitizing tools, and the keys that work them."""

from functools import partial

from PyQt6.QtCore import QSize
from PyQt6.QtWidgets import QWidget

from workstation.gui.commands import Command, CommandTable, needs_segment
from workstation.gui.session import Session
from workstation.gui.steps.fields.base_tool import FieldTool, Snapping
from workstation.gui.steps.fields.drawing_tools import CircleTool, HoleTool, PolygonTool, RectangleTool, SplitTool
from workstation.gui.steps.fields.select_tool import SelectTool
from workstation.gui.steps.fields.wand_tool import WandTool
from workstation.gui.widgets.basics import STRETCH, column, native_keys, note, row
from workstation.workflows.fields.editing import merge_fields
from workstation.workflows.project.segment import Segment

_TOOLS: dict[str, tuple[str, str, type[FieldTool]]] = {
    "select": ("Select and reshape", "Shift+V", SelectTool),
    "wand": ("One-click field", "M", WandTool),
    "polygon": ("Polygon", "N", PolygonTool),
    "rectangle": ("Rectangle", "R", RectangleTool),
    "circle": ("Circle", "Shift+C", CircleTool),
    "split": ("Split by a line", "Shift+S", SplitTool),
    "hole": ("Cut a hole", "Shift+H", HoleTool),
}


def _needs_several(session: Session) -> str | None:
    return None if len(session.fields) > 1 else "Select two or more fields, with Shift and a click."


class Toolbox(QWidget):
    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__()
        self._session = session
        self._commands = commands
        self._snapping = Snapping()
        self.tools = {name: kind(session, self._snapping) for name, (_, _, kind) in _TOOLS.items()}
        self.tool = self.tools["wand"]
        command = partial(Command, menu="Fields", section="tools", step="fields")
        for name, (title, key, _) in _TOOLS.items():
            commands.add(
                command(
                    f"tool {name}",
                    title,
                    partial(self.take, name),
                    keys=(key,),
                    icon=name,
                    checked=partial(self._holds, name),
                )
            )
        drawing = partial(Command, step="fields", overrides=True, obstacle=self._needs_drawing)
        commands.add(
            command(
                "merge fields",
                "Merge the selected fields",
                self._merge,
                keys=("Shift+M",),
                icon="merge",
                obstacle=_needs_several,
            ),
            command(
                "snap",
                "Snap",
                self._toggle_snapping,
                icon="snap",
                checked=lambda: self._snapping.is_on,
                tip=native_keys("To corners, edges and, close up, pixel corners. Hold Ctrl to draw freely."),
            ),
            command(
                "follow edges",
                "Follow edges",
                self._toggle_following,
                keys=("Shift+E",),
                icon="follow",
                checked=lambda: self._snapping.follows_edges,
                tip=native_keys("Polygons, cuts and holes follow the image's edges. Hold Ctrl for a straight side."),
            ),
            drawing("finish drawing", "Finish the outline", lambda: self.tool.finish(), keys=("Return", "Enter")),
            drawing(
                "drop vertex", "Drop a corner", lambda: self.tool.back(), keys=("Backspace",), obstacle=needs_segment
            ),
            drawing(
                "cancel drawing", "Cancel, or put the tool down", self._escape, keys=("Esc",), obstacle=needs_segment
            ),
        )
        buttons = [
            commands.tool_button(name)
            for name in (*(f"tool {name}" for name in _TOOLS), "merge fields", "follow edges", "snap")
        ]
        for button in buttons:
            button.setIconSize(QSize(19, 19))
            button.setFixedSize(29, 29)
        self.hint = note()
        self.hint.setFixedHeight(2 * self.fontMetrics().height() + 2)
        self.setLayout(column(row(*buttons[:-2], STRETCH, *buttons[-2:], spacing=1), self.hint, spacing=3))
        self._was_busy = False
        session.tool_moved.connect(self._follow)
        session.leaving.connect(lambda: self.tool.cancel())

    def take(self, name: str) -> None:
        self.tool.cancel()
        self.tool = self.tools[name]
        self.offer()

    def offer(self) -> None:
        """Hand the views the tool that is in hand."""
        self._session.tool = self.tool
        self._session.tool_moved.emit()
        self._commands.refresh()

    def _holds(self, name: str) -> bool:
        return self.tool is self.tools[name]

    def _needs_drawing(self, _: Session) -> str | None:
        return None if self.tool.is_busy else "Nothing is being drawn."

    def _follow(self) -> None:
        self.hint.setText(self.tool.hint)
        if self.tool.is_busy != self._was_busy:
            self._was_busy = self.tool.is_busy
            self._commands.refresh()

    def _escape(self) -> None:
        if self.tool.is_busy:
            self.tool.cancel()
        elif self._holds("select"):
            self._session.select(fields=())
        else:
            self.take("select")

    def _toggle_snapping(self) -> None:
        self._snapping.is_on = not self._snapping.is_on

    def _toggle_following(self) -> None:
        self._snapping.follows_edges = not self._snapping.follows_edges
        self.tool.redraw()

    def _merge(self) -> None:
        fields = [field.id for field in self._session.fields]

        def merge(segment: Segment) -> list[int]:
            merge_fields(segment, fields)
            return fields[:1]

        self.tool.edit(merge)
