"""Short forms of long things, for a message, a prompt or a notebook."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice

_MOST_ITEMS, _MOST_ROWS = 12, 30


def shortened(items: Sequence[str]) -> str:
    if len(items) <= _MOST_ITEMS:
        return repr(items)
    return f"({', '.join(map(repr, items[:_MOST_ITEMS]))}, … {len(items) - _MOST_ITEMS} more)"


def listed(items: Iterable[str], most: int = _MOST_ITEMS) -> str:
    first = list(islice(items, most + 1))
    return ", ".join(first[:most]) + (", …" if len(first) > most else "")


def at_most(most: int, items: Sequence[str], rest: str = "and {} more") -> list[str]:
    return [*items[:most], *([rest.format(len(items) - most)] if len(items) > most else [])]


def html_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    def line(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line(row, "td") for row in rows[:_MOST_ROWS])
    more = f"<p>and {len(rows) - _MOST_ROWS} more</p>" if len(rows) > _MOST_ROWS else ""
    # Without these classes, a notebook would set a name between two dollar signs as mathematics.
    opening = '<table class="tex2jax_ignore mathjax_ignore">'
    return f"{opening}<thead>{line(header, 'th')}</thead><tbody>{body}</tbody></table>{more}"


def more_like_it(count: int) -> str:
    """The end of a message about the first of so many."""
    return f" (and {count - 1} more like it)" if count > 1 else ""


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' if count != 1 else ''}"
