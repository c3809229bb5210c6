"""Line plots, as SVG."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape

Series = Mapping[str, Sequence[tuple[float, float]]]

# Okabe and Ito's colours, which readers with a colour deficiency can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 600, 360, 64, 470, 36, 312


@dataclass(frozen=True)
class ErrorBar:
    series: str
    x: float
    low: float
    high: float
    # Drawn with an arrowhead on top.
    may_be_higher: bool


@dataclass(frozen=True)
class Axis:
    """Its ends and ticks are values of the data."""

    title: str
    low: float
    high: float
    ticks: Mapping[float, str]
    is_logarithmic: bool = False

    def share(self, value: float) -> float:
        """How far along the axis the value lies, from 0 to 1."""
        if self.is_logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class Panel:
    series: Series
    x: Axis
    y: Axis
    bars: Sequence[ErrorBar] = ()


def linear(title: str, high: float) -> Axis:
    steps = (digit * 10**power for power in range(9) for digit in (1, 2, 5))
    step = next(step for step in steps if high <= 10 * step)
    return Axis(title, 0, high, {value: str(value) for value in range(0, int(high) + 1, step)})


def logarithmic(title: str, least: float, high: float) -> Axis:
    """From the power of ten at or below `least`."""
    ticks = [10.0**power for power in range(math.floor(math.log10(least)), math.floor(math.log10(high)) + 1)]
    return Axis(title, ticks[0], high, {value: f"{value:g}" for value in ticks}, is_logarithmic=True)


def figure(
    panels: Mapping[str, Series],
    x_label: str,
    y_label: str,
    columns: int = 1,
    x_names: Sequence[str] = (),
    bars: Sequence[ErrorBar] = (),
) -> str:
    """One panel for each title, all with one logarithmic y axis. `x_names` replace the numbers 0, 1, ..."""
    points = [point for series in panels.values() for line in series.values() for point in line]
    points += [(bar.x, y) for bar in bars for y in (bar.low, bar.high)]
    x_axis = linear(x_label, max((x for x, _ in points), default=1))
    if x_names:
        x_axis = replace(x_axis, ticks=dict(enumerate(x_names)))
    heights = [y for _, y in points] or [1]
    y_axis = logarithmic(y_label, min(heights), 10 ** (math.floor(math.log10(max(heights))) + 1))
    return draw({title: Panel(series, x_axis, y_axis, bars) for title, series in panels.items()}, columns)


def draw(panels: Mapping[str, Panel], columns: int) -> str:
    """A series has the same colour in every panel."""
    names = list(dict.fromkeys(name for panel in panels.values() for name in panel.series))
    width, height = WIDTH * columns, HEIGHT * math.ceil(len(panels) / columns)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}"'
        ' font-family="sans-serif" font-size="13">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
    ]
    for index, (title, panel) in enumerate(panels.items()):
        row, column = divmod(index, columns)
        parts += [
            f'<g transform="translate({column * WIDTH} {row * HEIGHT})">',
            _text((LEFT + RIGHT) / 2, TOP - 14, title),
            _text((LEFT + RIGHT) / 2, BOTTOM + 38, panel.x.title),
            f'<g transform="rotate(-90)">{_text(-(TOP + BOTTOM) / 2, 16, panel.y.title)}</g>',
            *_panel(panel, names),
            "</g>",
        ]
    return "\n".join([*parts, "</svg>\n"])


def _panel(panel: Panel, names: Sequence[str]) -> list[str]:
    def across(x: float) -> float:
        return LEFT + (RIGHT - LEFT) * panel.x.share(x)

    def up(y: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * panel.y.share(y)

    parts = []
    for y, name in panel.y.ticks.items():
        parts.append(f'<path d="M{LEFT} {up(y):.1f}H{RIGHT}" stroke="#ddd"/>')
        parts.append(_text(LEFT - 6, up(y) + 4, name, "end"))
    parts += [_text(across(x), BOTTOM + 18, name) for x, name in panel.x.ticks.items()]
    for place, (name, line) in enumerate(panel.series.items()):
        index = names.index(name)
        dashes = ' stroke-dasharray="5 3"' if index >= len(COLOURS) else ""
        pen = f'fill="none" stroke="{COLOURS[index % len(COLOURS)]}" stroke-width="2"{dashes}'
        path = " ".join(f"{across(x):.1f},{up(y):.1f}" for x, y in line)
        legend = TOP + 10 + 20 * place
        parts.append(f'<polyline points="{path}" {pen}/>')
        for bar in (bar for bar in panel.bars if bar.series == name):
            top = "m-5 7l5 -7l5 7" if bar.may_be_higher else "m-3 0h6"
            stem = f"M{across(bar.x):.1f} {up(bar.low):.1f}m-3 0h6h-3V{up(bar.high):.1f}"
            parts.append(f'<path d="{stem}{top}" {pen}/>')
        parts.append(f'<path d="M{RIGHT + 12} {legend}h18" {pen}/>')
        parts.append(_text(RIGHT + 36, legend + 4, name, "start"))
    return parts


def _text(x: float, y: float, content: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(content)}</text>'
