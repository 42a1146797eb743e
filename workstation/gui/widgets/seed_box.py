"""Choosing the seed of a random draw."""

from PyQt6.QtWidgets import QSpinBox

HIGHEST_SEED = 2**31 - 1


class SeedBox(QSpinBox):
    """The seed of a draw of dots, which may be left open."""

    def __init__(self) -> None:
        super().__init__()
        self.setRange(-1, HIGHEST_SEED)
        self.setValue(-1)
        self.setSpecialValueText("A new one")
        self.setToolTip("The same seed draws the same dots.")

    @property
    def seed(self) -> int | None:
        return None if self.value() < 0 else self.value()
