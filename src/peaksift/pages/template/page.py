"""One HTML file that opens offline. All text given to it is escaped."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral, Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from markupsafe import Markup, escape

from peaksift.charts.parts import Figure
from peaksift.charts.render import vega_script
from peaksift.charts.specification import Draft, specification
from peaksift.io.atomic import PathLike, write_text

if TYPE_CHECKING:
    import pandas as pd

_ASSETS = Path(__file__).parent
_SCROLLING_ROWS = 16
_MOST_DECIMALS = 4


class Page:
    """Blocks from top to bottom. Figures that follow each other share a row where they fit."""

    def __init__(self, title: str, subtitle: str = "") -> None:
        self._title, self._subtitle = title, subtitle
        self._sections: list[str] = []
        self._blocks: list[Markup] = []
        self._scripts: list[Markup] = []
        self._has_charts = False

    def section(self, heading: str, short: str = "") -> None:
        """Start a part, listed in the navigation bar under `short` or its heading."""
        self._sections.append(short or heading)
        self.html('<h2 id="part-{}">{}</h2>', len(self._sections), heading)

    def heading(self, text: str) -> None:
        """A heading within a part."""
        self.html("<h3>{}</h3>", text)

    def text(self, text: str) -> None:
        """A paragraph."""
        self.html("<p>{}</p>", _with_code(text))

    def items(self, items: Iterable[str]) -> None:
        """A list."""
        self.html("<ul>{}</ul>", _each("<li>{}</li>", map(_with_code, items)))

    def note(self, message: str, advice: str = "", *, warning: bool = False) -> None:
        """A boxed remark, such as why a part is empty, or a warning and what to do about it."""
        kind = "note warning" if warning else "note"
        template = '<div class="{}">{} <span class="advice">{}</span></div>'
        self.html(template, kind, _with_code(message), _with_code(advice))

    def tiles(self, figures: Mapping[str, Any]) -> None:
        """Headline numbers, each over its label."""
        tile = Markup("<div><b>{}</b>{}</div>")
        tiles = (tile.format(cell_text(value), label) for label, value in figures.items())
        self.html('<div class="tiles">{}</div>', Markup().join(tiles))

    def table(self, table: "pd.DataFrame", caption: str = "") -> None:
        """The columns, not the index. Numbers get four significant digits, unless rounded."""
        numeric = [dtype.kind in "iuf" for dtype in table.dtypes]
        head = _row("th", table.columns, numeric)
        rows = zip(*(_column_texts(column) for _, column in table.items()), strict=True)
        body = Markup().join(_row("td", row, numeric) for row in rows)
        self.html(
            '<div class="table"><div class="{}"><table><thead>{}</thead><tbody>{}</tbody></table>'
            '</div><p class="caption">{}</p></div>',
            "rows long" if len(table) > _SCROLLING_ROWS else "rows",
            head,
            body,
            caption,
        )

    def figure(self, figure: Figure | Draft, caption: str = "") -> None:
        """An interactive chart."""
        self._has_charts = True
        self.html(
            '<figure><div class="chart" role="img" aria-label="{0}"></div>'
            '<script type="application/json">{1}</script><figcaption>{0}</figcaption></figure>',
            caption,
            embedded_json(specification(figure, interactive=True)),
        )

    @contextmanager
    def folded(self, summary: str) -> Iterator[None]:
        """The blocks added inside are hidden until `summary` is clicked."""
        self.html("<details><summary>{}</summary>", summary)
        yield
        self.html("</details>")

    def html(self, template: str, *values: Any) -> None:
        """Markup of the program's own, with `values` escaped into its `{}` fields."""
        self._blocks.append(Markup(template).format(*values))

    def widget(self, source: Path, data: Any, after: Iterable[str] = ()) -> None:
        """The program's own `source`.html, with `source`.js, which finds `data` by that name.

        It can call what is in the template's scripts that it comes `after`.
        """
        self._has_charts = True
        self._blocks.append(_asset(source.with_suffix(".html")))
        self.html(
            '<script type="application/json" id="{}-data">{}</script>',
            source.stem,
            embedded_json(data),
        )
        scripts = [*(_ASSETS / name for name in after), source.with_suffix(".js")]
        self._scripts.append(Markup("\n").join(map(_asset, scripts)))

    def render(self) -> str:
        """The whole document."""
        link = Markup('<a href="#part-{}">{}</a>')
        scripts = [Markup(vega_script())] if self._has_charts else []
        scripts += [_asset(_ASSETS / "page.js"), *self._scripts]
        return _asset(_ASSETS / "page.html").format(
            title=self._title,
            subtitle=self._subtitle,
            style=_asset(_ASSETS / "page.css"),
            links=Markup().join(link.format(*pair) for pair in enumerate(self._sections, 1)),
            blocks=Markup("\n").join(self._blocks),
            scripts=_each('<script type="module">{}</script>\n', scripts),
        )

    def write(self, path: PathLike) -> None:
        """Write the document."""
        write_text(path, str(self.render()))


def embedded_json(data: Any) -> Markup:
    """Strict JSON that cannot end the script element that holds it."""
    text = json.dumps(data, separators=(",", ":"), ensure_ascii=False, allow_nan=False)
    return Markup(text.replace("<", "\\u003c"))


def cell_text(value: Any) -> str:
    """A value as a table shows it; nothing for a missing one."""
    if isinstance(value, bool) or type(value).__name__ == "bool":  # NumPy's too
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if isinstance(value, Real):
        number = float(value)
        if math.isnan(number):
            return ""
        if number == math.inf:
            return "∞"
        return f"{number:,.0f}" if 1e3 <= abs(number) < 1e6 else f"{number:.4g}"
    return "" if value is None or type(value).__name__ == "NAType" else str(value)


def _column_texts(column: "pd.Series") -> list[str]:
    """A column that was rounded keeps its decimals in every cell, so that they line up."""
    if column.dtype.kind == "f" and (numbers := column[column < math.inf]).abs().lt(1e6).all():
        for decimals in range(_MOST_DECIMALS + 1):
            if numbers.eq(numbers.round(decimals)).all():
                return [f"{v:z.{decimals}f}" if v < math.inf else cell_text(v) for v in column]
    return [cell_text(value) for value in column]


def _row(tag: str, cells: Iterable[Any], numeric: list[bool]) -> Markup:
    plain, number = Markup(f"<{tag}>{{}}</{tag}>"), Markup(f'<{tag} class="number">{{}}</{tag}>')
    pairs = zip(cells, numeric, strict=True)
    row = Markup().join(
        (number if right else plain).format(cell_text(cell)) for cell, right in pairs
    )
    return Markup("<tr>{}</tr>").format(row)


def _with_code(text: str) -> Markup:
    """Escaped text, with what stands between backticks set as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _each(template: str, values: Iterable[Any]) -> Markup:
    return Markup().join(Markup(template).format(value) for value in values)


def _asset(path: Path) -> Markup:
    return Markup(path.read_text(encoding="utf-8"))
