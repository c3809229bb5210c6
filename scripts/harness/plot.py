"""Line plots with a logarithmic time axis, as SVG."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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


def figure(
    panels: Mapping[str, Series],
    x_label: str,
    y_label: str,
    columns: int = 1,
    x_names: Sequence[str] = (),
    bars: Sequence[ErrorBar] = (),
) -> str:
    """One panel for each title, all on the same axes. `x_names` replace the numbers 0, 1, ..."""
    points = [point for series in panels.values() for line in series.values() for point in line]
    points += [(bar.x, y) for bar in bars for y in (bar.low, bar.high)]
    x_limit = max((x for x, _ in points), default=1)
    powers = [math.log10(y) for _, y in points] or [0]
    decades = range(math.floor(min(powers)), math.floor(max(powers)) + 2)
    width, height = WIDTH * columns, HEIGHT * math.ceil(len(panels) / columns)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}"'
        ' font-family="sans-serif" font-size="13">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
    ]
    for index, (title, series) in enumerate(panels.items()):
        row, column = divmod(index, columns)
        parts += [
            f'<g transform="translate({column * WIDTH} {row * HEIGHT})">',
            _text((LEFT + RIGHT) / 2, TOP - 14, title),
            _text((LEFT + RIGHT) / 2, BOTTOM + 38, x_label),
            f'<g transform="rotate(-90)">{_text(-(TOP + BOTTOM) / 2, 16, y_label)}</g>',
            *_panel(series, x_limit, decades, x_names, bars),
            "</g>",
        ]
    return "\n".join([*parts, "</svg>\n"])


def _panel(
    series: Series, x_limit: float, decades: range, x_names: Sequence[str], bars: Sequence[ErrorBar]
) -> list[str]:
    def across(x: float) -> float:
        return LEFT + (RIGHT - LEFT) * x / x_limit

    def up(y: float) -> float:
        return BOTTOM - (BOTTOM - TOP) * (math.log10(y) - decades[0]) / (len(decades) - 1)

    parts = []
    for y in (10.0**decade for decade in decades):
        parts.append(f'<path d="M{LEFT} {up(y):.1f}H{RIGHT}" stroke="#ddd"/>')
        parts.append(_text(LEFT - 6, up(y) + 4, f"{y:g}", "end"))
    steps = (digit * 10**power for power in range(9) for digit in (1, 2, 5))
    step = next(step for step in steps if x_limit <= 10 * step)
    ticks = enumerate(x_names) if x_names else ((x, str(x)) for x in range(0, int(x_limit) + 1, step))
    parts += [_text(across(x), BOTTOM + 18, name) for x, name in ticks]
    for index, (name, line) in enumerate(series.items()):
        dashes = ' stroke-dasharray="5 3"' if index >= len(COLOURS) else ""
        pen = f'fill="none" stroke="{COLOURS[index % len(COLOURS)]}" stroke-width="2"{dashes}'
        path = " ".join(f"{across(x):.1f},{up(y):.1f}" for x, y in line)
        legend = TOP + 10 + 20 * index
        parts.append(f'<polyline points="{path}" {pen}/>')
        for bar in (bar for bar in bars if bar.series == name):
            top = "m-5 7l5 -7l5 7" if bar.may_be_higher else "m-3 0h6"
            stem = f"M{across(bar.x):.1f} {up(bar.low):.1f}m-3 0h6h-3V{up(bar.high):.1f}"
            parts.append(f'<path d="{stem}{top}" {pen}/>')
        parts.append(f'<path d="M{RIGHT + 12} {legend}h18" {pen}/>')
        parts.append(_text(RIGHT + 36, legend + 4, name, "start"))
    return parts


def _text(x: float, y: float, content: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(content)}</text>'
