"""Charts as plain data, which the template draws in SVG.

The page needs no script: it reads the same in a mail client's preview, on a phone and on paper.
Series differ by dash, hatching or marker as well as by colour.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from .axes import Axis

Point = tuple[float, float]
Style = Literal["solid", "dashed", "dotted", "dash-dot", "limit", "sticks", "marks"]


@dataclass(frozen=True)
class Series:
    name: str
    points: Sequence[Point]
    style: Style = "solid"


@dataclass(frozen=True)
class Callout:
    """A point with its own label."""

    text: str
    point: Point


@dataclass(frozen=True)
class LineChart:
    macro: ClassVar[str] = "line_chart"
    name: str
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    callouts: Sequence[Callout] = ()
    note: str = ""
    is_wide: bool = False

    def place(self, point: Point) -> Point:
        """Return percentages from the plot's top left corner."""
        return self.x.place(point[0]), round(100 - self.y.place(point[1]), 2)

    def path(self, series: Series) -> str:
        places = [self.place(point) for point in series.points]
        if series.style == "sticks":
            zero = self.place((0, 0))[1]
            return "".join(f"M{x} {zero}V{y}" for x, y in places)
        return "M" + "L".join(f"{x} {y}" for x, y in places)


@dataclass(frozen=True)
class BarChart:
    """Horizontal bars, each with its value written beside it."""

    macro: ClassVar[str] = "bar_chart"
    name: str
    title: str
    unit: str
    series: Sequence[str]
    groups: Sequence[tuple[str, Sequence[float | None]]]
    label: Callable[[float | None], str]
    note: str = ""

    def place(self, value: float) -> float:
        values = [0, *(each or 0 for _, group in self.groups for each in group)]
        return round(100 * (value - min(values)) / (max(values) - min(values) or 1), 2)

    def span(self, value: float) -> tuple[float, float]:
        """Return a bar's left edge and its width."""
        left, right = sorted((self.place(0), self.place(value)))
        return left, round(right - left, 2)


@dataclass(frozen=True)
class HeatMap:
    macro: ClassVar[str] = "heat_map"
    name: str
    title: str
    unit: str
    corner: str
    columns: Sequence[str]
    rows: Sequence[tuple[str, Sequence[float | None]]]
    label: Callable[[float | None], str]
    note: str = ""

    @staticmethod
    def shade(probability: float | None) -> int:
        """From 0 to 5. The steps are uneven, since the moves that matter are rare."""
        return sum((probability or 0) >= step for step in (0.001, 0.01, 0.05, 0.15, 0.5))
