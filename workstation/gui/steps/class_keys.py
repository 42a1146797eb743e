"""The legend's keys, as commands of a step."""

from collections.abc import Callable
from functools import partial

from workstation.core.legend import CropClass, Legend
from workstation.gui.commands import Command, CommandTable, Obstacle


class ClassKeys:
    def __init__(
        self, commands: CommandTable, step: str, give: Callable[[CropClass], None], obstacle: Obstacle
    ) -> None:
        self._commands, self._step, self._give, self._obstacle = commands, step, give, obstacle
        self._bound: list[CropClass] = []

    def bind(self, legend: Legend) -> None:
        if list(legend) != self._bound:
            self._bound, prefix = list(legend), f"class in {self._step} "
            self._commands.remove(prefix)
            command = partial(Command, step=self._step, obstacle=self._obstacle)
            self._commands.add(
                *(
                    command(f"{prefix}{it.id}", f"Give the class {it.name}", partial(self._give, it), keys=(it.key,))
                    for it in legend
                    if it.key
                )
            )
