"""One offline HTML page of text, tables and figures, and the style that every plot shares."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, Literal

from gbas_air.files import PathLike, write_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The Okabe-Ito colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072b2", "#e69f00", "#009e73", "#d55e00"
PURPLE, SKY, YELLOW = "#cc79a7", "#56b4e9", "#f0e442"
INK, GREY, PALE = "#1f2933", "#7b8794", "#e4e7eb"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK, YELLOW)

_STYLE = f"""
body {{ font: 15px/1.5 system-ui, sans-serif; color: {INK}; background: white;
  max-width: 62rem; margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: break-word }}
h1 {{ font-size: 1.5rem }}
h2 {{ font-size: 1.15rem; margin-top: 2rem; border-bottom: 1px solid {PALE} }}
figure {{ margin: 1rem 0 }}
img {{ max-width: 100% }}
figcaption, footer, dt {{ color: #52606d; font-size: 0.85rem }}
footer {{ margin-top: 2rem }}
.table {{ overflow-x: auto }}
table {{ border-collapse: collapse; font-variant-numeric: tabular-nums }}
th, td {{ padding: 0.2rem 0.7rem; border-bottom: 1px solid {PALE}; text-align: left }}
.number {{ text-align: right; white-space: nowrap }}
dl {{ display: flex; flex-wrap: wrap; gap: 0.6rem 2.2rem }}
dd {{ margin: 0; font-size: 1.2rem; font-weight: 600 }}
.verdict {{ padding: 0.7rem 1rem; border-left: 6px solid; font-size: 1.1rem }}
.good {{ border-color: {GREEN}; background: #e6f5f1 }}
.caution {{ border-color: {ORANGE}; background: #fdf5e6 }}
.bad {{ border-color: {RED}; background: #fbefe6 }}
"""


class Page:
    """Built from top to bottom. All text is escaped, and the page fetches nothing."""

    def __init__(self, title: str) -> None:
        self._title = escape(title)
        self._parts: list[str] = []

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def text(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def verdict(self, text: str, tone: Literal["good", "caution", "bad"]) -> None:
        """The page's conclusion, in a coloured box."""
        self._parts.append(f'<p class="verdict {tone}">{escape(text)}</p>')

    def facts(self, facts: Mapping[str, object]) -> None:
        """A row of headline figures, each under its name."""
        items = (
            f"<div><dt>{escape(name)}</dt><dd>{_shown(value)}</dd></div>"
            for name, value in facts.items()
        )
        self._parts.append(f"<dl>{''.join(items)}</dl>")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Columns of numbers are set to the right. Floats show four significant digits."""
        body = [list(row) for row in rows]
        classes = [
            ' class="number"' if all(_is_number(row[column]) for row in body) else ""
            for column in range(len(header))
        ]

        def line(tag: str, cells: Sequence[object]) -> str:
            pairs = zip(classes, cells, strict=True)
            return f"<tr>{''.join(f'<{tag}{c}>{_shown(cell)}</{tag}>' for c, cell in pairs)}</tr>"

        lines = "\n".join([line("th", header), *(line("td", row) for row in body)])
        self._parts.append(f'<div class="table"><table>\n{lines}\n</table></div>')

    def figure(self, figure: Figure, caption: str) -> None:
        """Embed a figure as SVG. Draw artists of very many points with `rasterized=True`."""
        import matplotlib

        svg = io.BytesIO()
        # A fixed salt and no date make the same figure the same bytes.
        with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "gbas-air"}):
            figure.savefig(svg, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
        source = f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
        self._parts.append(
            f'<figure><img alt="{escape(caption)}" src="{source}">'
            f"<figcaption>{escape(caption)}</figcaption></figure>"
        )

    def write(self, path: PathLike) -> None:
        lines = [
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{self._title}</title><style>{_STYLE}</style></head>",
            f"<body><h1>{self._title}</h1>",
            *self._parts,
            "<footer>Made by gbas-air, an emulator. Not for navigation.</footer></body></html>\n",
        ]
        # A file name that is not UTF-8 reaches us with lone surrogates.
        write_text(path, "\n".join(lines).encode(errors="replace").decode())


def new_figure(
    rows: int = 1,
    columns: int = 1,
    *,
    width_in: float = 10.0,
    height_in: float | None = None,
    layout: Literal["constrained"] | None = "constrained",
    **subplots: Any,
) -> tuple[Figure, Any]:
    """A figure and its axes in the shared style, as from `pyplot.subplots` but with no globals."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width_in, height_in or 1.2 + 2.4 * rows), layout=layout)
    axes = figure.subplots(rows, columns, **subplots)
    for each in figure.axes:
        each.set_prop_cycle(color=COLOURS)
        each.set_axisbelow(True)
        each.grid(color=PALE)
        each.tick_params(labelsize=9, color=GREY)
        for side, spine in each.spines.items():
            spine.set(color=GREY, visible=side not in ("top", "right"))
    return figure, axes


def plain(text: str) -> str:
    """A user's text for a plot, where dollar signs would start mathematics."""
    return "".join(c if c.isprintable() else " " for c in text).replace("$", r"\$")


def _shown(value: object) -> str:
    if value is None or value != value:
        return "-"
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.4g}"
    return escape(str(value))


def _is_number(value: object) -> bool:
    """Also a number with its unit, such as "3.2 m", and a blank."""
    try:
        float(_shown(value).partition(" ")[0].rstrip("%"))
    except ValueError:
        return _shown(value) in ("", "-")
    return True
