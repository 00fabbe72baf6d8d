"""HTML in which a plain string is always text. Only these functions make markup."""

import base64
from collections.abc import Iterable, Sequence
from html import escape


class Markup(str):
    """Already escaped."""


def tag(name: str, *children: str, css: str = "") -> Markup:
    inner = "".join(each if isinstance(each, Markup) else escape(each) for each in children)
    attribute = f' class="{escape(css)}"' if css else ""
    return Markup(f"<{name}{attribute}>{inner}</{name}>")


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> Markup:
    heading = tag("thead", tag("tr", *(tag("th", each) for each in head)))
    body = tag("tbody", *(tag("tr", *(tag("td", each) for each in row)) for row in rows))
    return tag("div", tag("table", heading, body), css="wide")


def picture(svg: str, description: str) -> Markup:
    """As an image, in which nothing can run and no identifier meets another plot's."""
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    return tag("div", Markup(f'<img alt="{escape(description)}" src="{source}">'), css="wide")


def document(title: str, style: str, *body: str) -> str:
    policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
    head = tag(
        "head",
        Markup('<meta charset="utf-8">'),
        Markup('<meta name="viewport" content="width=device-width, initial-scale=1">'),
        Markup(f'<meta http-equiv="Content-Security-Policy" content="{policy}">'),
        tag("title", title),
        tag("style", Markup(style)),
    )
    return f'<!doctype html>\n<html lang="en">{head}{tag("body", *body)}</html>\n'
