"""A plot's axis of dates."""

import datetime

import pyqtgraph as pg

from workstation.core.words import day_and_month

_FEW_DAYS = 14
_LABEL_WIDTH = 52


class DateAxis(pg.AxisItem):
    """Ticks for day numbers, on the first of as many months as fit."""

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        days = [datetime.date.fromordinal(day) for day in range(max(int(low), 1), max(int(high), 1) + 1)]
        choices = [days, days[::2]] if len(days) < _FEW_DAYS else []
        choices += [[day for day in days if day.day in marked] for marked in ((1, 8, 15, 22), (1, 15))]
        choices += [[day for day in days if day.day == 1 and day.month % step == 1 % step] for step in (1, 2, 3, 6, 12)]
        some_years = choices[-1][:: len(days) // 2000 + 1]
        ticks = next((ticks for ticks in choices if len(ticks) * _LABEL_WIDTH <= size), some_years)
        return [((high - low) / max(len(ticks), 1), [day.toordinal() for day in ticks])]

    def tickStrings(self, values: list[float], _: float, spacing: float) -> list[str]:
        days = [datetime.date.fromordinal(int(value)) for value in values]
        if spacing < 24:
            return [day_and_month(day) for day in days]
        return [f"{day:%Y}" if day.month == 1 else f"{day:%b}" for day in days]
