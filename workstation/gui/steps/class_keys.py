"""The legend's keys, as commands of a step."""

from collections.abc import Callable
from functools import partial

from workstation.core.legend import CropClass, Legend
from workstation.gui.commands import Command, CommandTable, Obstacle


class ClassKeys:
    def __init__(
        self, commands: CommandTable, step: str, give: Callable[[CropClass], None], obstacle: Obstacle
    ) -> None:
        self._commands = commands
        self._step = step
        self._give = give
        self._obstacle = obstacle
        self._bound: list[CropClass] = []

    def bind(self, legend: Legend) -> None:
        if list(legend) == self._bound:
            return
        self._bound = list(legend)
        self._commands.remove(self._prefix)
        self._commands.add(*(self._command(crop) for crop in legend if crop.key))

    @property
    def _prefix(self) -> str:
        return f"class in {self._step} "

    def _command(self, crop: CropClass) -> Command:
        return Command(
            f"{self._prefix}{crop.id}",
            f"Give the class {crop.name}",
            partial(self._give, crop),
            keys=(crop.key,),
            step=self._step,
            obstacle=self._obstacle,
        )
