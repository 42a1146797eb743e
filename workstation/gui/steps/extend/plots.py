"""The review screen's plots: both sets of ellipses, the pair's trajectories, and a band's regression."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtWidgets import QApplication, QSlider, QWidget

from workstation.core.arrays import Floats
from workstation.core.extension import Transform
from workstation.core.signature import Signature, ellipse
from workstation.gui.steps.extend.reviewer import SIDE_COLOURS, TARGET, TRAINING, Focus, Reviewer, Scene
from workstation.gui.theme import theme
from workstation.gui.views.date_axis import DateAxis
from workstation.gui.views.ellipse_plot import FADED, MOST_IN_QUESTION
from workstation.gui.views.plot import Plot
from workstation.gui.views.series_curves import curve_shapes
from workstation.gui.views.shapes import Shape
from workstation.gui.widgets.basics import column, label, row
from workstation.workflows.extension.comparison import partway
from workstation.workflows.imagery.evidence import green_number_range

_ABOUT_PAIRS = (
    "Both segments' clusters, in the colours of their classes. Those of the training segment are dashed.\n"
    "The pair in hand stands out or, with none in hand, the first few that are worth a look.\n"
    "Click an ellipse to take up its pair. Shift and a click on one of the other segment redraws the pair."
)
_PICK_REACH = 25


def _outlines(scene: Scene, transform: Transform) -> list[dict[int, Floats]]:
    """Each side's ellipses in brightness and greenness, with the training side's transformed."""
    training, target = (portrait.signatures for portrait in scene.portraits)
    plane = scene.plane
    carried = {number: transform.carry(signature) for number, signature in training.items()}
    if scene.extension.carries_means_only:
        carried = {number: replace(training[number], mean=moved.mean) for number, moved in carried.items()}

    def outline(signature: Signature) -> Floats:
        flat = replace(signature, mean=plane @ signature.mean, covariance=plane @ signature.covariance @ plane.T)
        return ellipse(flat, vertices=25)

    return [{number: outline(signature) for number, signature in side.items()} for side in (carried, target)]


def _frame(plot: Plot, points: Floats) -> None:
    low, high = points.min(axis=0), points.max(axis=0)
    across, up = np.column_stack([low - 0.08 * (high - low) - 1, high + 0.08 * (high - low) + 1]).tolist()
    plot.set_limits(tuple(across), tuple(up))


class PairPlot(QWidget):
    def __init__(self, reviewer: Reviewer) -> None:
        super().__init__()
        self._reviewer = reviewer
        self.plot = Plot("Cluster pairs", _ABOUT_PAIRS, "Greenness (counts)", "Brightness (counts)")
        self.layer = self.plot.add_layer()
        self.centres: list[dict[int, Floats]] = [{}, {}]
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("From before the transform to after it")
        self.slider.setRange(0, 50)
        self.slider.setValue(50)
        self.slider.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for signal in (self.slider.valueChanged, reviewer.changed, reviewer.tallied, self.plot.restyled):
            signal.connect(self._draw)
        self.plot.clicked.connect(self._pick)
        self.setLayout(
            column(
                self.plot,
                row(label("Before", "muted"), self.slider, label("After the transform", "muted"), margin=5),
                spacing=0,
            )
        )

    def _draw(self) -> None:
        scene = self._reviewer.scene
        if scene is None:
            return
        transform = scene.transfer.match.transform
        training, target = scene.transfer.link.given.means
        _frame(self.plot, np.vstack([training, transform.forward(training), target]) @ scene.plane.T)
        outlines = _outlines(scene, partway(transform, self.slider.value() / self.slider.maximum()))
        self.centres = [{number: outline[:-1].mean(axis=0) for number, outline in side.items()} for side in outlines]
        self.plot.set_key([("dashed: training", "")])
        self.layer.set_shapes(self._shapes(scene, outlines))

    def _shapes(self, scene: Scene, outlines: list[dict[int, Floats]]) -> Iterator[Shape]:
        reviewer = self._reviewer
        look = theme()

        def outline(side: int, number: int) -> Shape:
            crop = reviewer.class_of(side, number)
            return Shape(outlines[side][number], crop.colour if crop else look.muted, dashed=side == TRAINING)

        for side in (TRAINING, TARGET):
            yield from (replace(outline(side, number), opacity=FADED) for number in outlines[side])
        leading: list[Focus] = [(dispute.training, dispute.target) for dispute in reviewer.disputes if dispute.matters]
        for pair in leading[:MOST_IN_QUESTION] if reviewer.focus == (None, None) else [reviewer.focus]:
            ends = []
            for side, number in enumerate(pair):
                if number is not None and number in outlines[side]:
                    ends.append(self.centres[side][number])
                    yield replace(outline(side, number), width=2.2, fill=0.5 if side == TARGET else 0.2)
            yield Shape(ends, look.text, 1.5)
        pinned = [self.centres[TARGET][pair.target] for pair in scene.pairs if pair.state == "pinned"]
        yield Shape(pinned, look.text, fill=1, marker=6)

    def _pick(self, point: QPointF) -> None:
        units = np.array(self.plot.box.viewPixelSize())
        redrawing = QApplication.keyboardModifiers() != Qt.KeyboardModifier.NoModifier
        other_side = TRAINING if self._reviewer.focus[TRAINING] is None else TARGET
        sides = [other_side] if redrawing else [TRAINING, TARGET]
        gaps = [
            (float(np.hypot(*((centre - (point.x(), point.y())) / units))), side, number)
            for side in sides
            for number, centre in self.centres[side].items()
        ]
        gap, side, number = min(gaps, default=(np.inf, TARGET, 0))
        self._reviewer.pick(side, number if gap <= _PICK_REACH else None, redrawing)


class PairTrajectories(Plot):
    def __init__(self, reviewer: Reviewer) -> None:
        super().__init__(
            "Trajectories",
            "The two clusters' green numbers, with the paired dates brought together.",
            "Green number",
            DateAxis("bottom"),
        )
        self._reviewer = reviewer
        self.layer = self.add_layer()
        reviewer.changed.connect(self._draw)

    def _draw(self) -> None:
        scene = self._reviewer.scene
        if scene is None:
            return
        lag = float(np.mean([(other - one).days for one, other in scene.transfer.link.dates]))
        days = [
            np.array([date.toordinal() for date in segment.dates], float) + shift
            for segment, shift in zip(scene.segments, (lag, 0), strict=True)
        ]
        shapes: list[Shape] = []
        key = []
        values = list(green_number_range(scene.transfer.target))
        for side, number in enumerate(self._reviewer.focus):
            curve = scene.portraits[side].curves.get(number or 0)
            if curve:
                shapes += curve_shapes(days[side], curve, SIDE_COLOURS[side], width=2, fill=0.2)
                key.append((f"cluster {number}", SIDE_COLOURS[side]))
                values += curve.mean[np.isfinite(curve.mean)].tolist()
        self.set_limits((days[TARGET][0] - 4, days[TARGET][-1] + 4), (min(values) - 4, max(values) + 4))
        self.layer.set_shapes(shapes)
        self.set_key(key or [("Pick a pair", "")])


class RegressionPlot(Plot):
    def __init__(self, reviewer: Reviewer) -> None:
        super().__init__(
            "Regression",
            "The pairs' means in the channel chosen under Bands. Hollow ones do not count.",
            "Target (counts)",
            "Training (counts)",
        )
        self._reviewer = reviewer
        self._layer = self.add_layer()
        self._channel = -1
        reviewer.changed.connect(self._draw)

    def show_channel(self, index: int) -> None:
        self._channel = index
        self._draw()

    def _draw(self) -> None:
        scene = self._reviewer.scene
        if scene is None:
            return
        link = scene.transfer.link
        match = scene.transfer.match
        look = theme()
        greenest = int(np.abs(scene.plane[1]).argmax())
        index = self._channel if 0 <= self._channel < len(link.target.channels) else greenest
        training, target = (means[:, index] for means in link.given.means)
        gain = match.transform.gains[index]
        offset = match.transform.offsets[index]
        line = np.array([(value, gain * value + offset) for value in (training.min(), training.max())])
        _frame(self, np.vstack([line, [(training.min(), target.min()), (training.max(), target.max())]]))
        shapes = [Shape(line, look.accent, width=1.6)]
        for pair, about in zip(match.pairs, scene.pairs, strict=True):
            place = [(training[pair.training], target[pair.target])]
            shapes += [Shape(place, look.text, opacity=0.8, fill=0.8 * pair.counts, marker=5)]
            if about is self._reviewer.pair:
                shapes.append(Shape(place, SIDE_COLOURS[TRAINING], width=2, marker=13))
        self._layer.set_shapes(shapes)
        self.title.setText(f"Regression of {link.target.channels[index].band}")
        self.set_key([(f"gain {gain:.3f}, offset {offset:+.1f}", "")])
