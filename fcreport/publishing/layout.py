"""Arranging a report's HTML: numbering its sections, and keeping each heading with what it introduces."""

import re
from dataclasses import dataclass
from html.parser import HTMLParser

_VOID = {"area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track", "wbr"}


class _TopLevel(HTMLParser):
    def __init__(self) -> None:
        super().__init__(convert_charrefs=False)
        self.depth = 0
        self.starts: list[tuple[int, int]] = []

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if not self.depth:
            self.starts.append(self.getpos())
        self.depth += tag not in _VOID

    def handle_endtag(self, tag: str) -> None:
        self.depth = max(0, self.depth - (tag not in _VOID))


def elements(markup: str) -> list[str]:
    parser = _TopLevel()
    parser.feed(markup)
    lines = [0, *(match.end() for match in re.finditer("\n", markup))]
    cuts = [0, *(lines[line - 1] + column for line, column in parser.starts[1:]), len(markup)]
    return [piece for start, end in zip(cuts, cuts[1:], strict=False) if (piece := markup[start:end].strip())]


@dataclass(frozen=True)
class Page:
    first_screen: str
    headings: list[str]
    sections: str


def arranged(fragments: list[str]) -> Page:
    """The PDF engine has no 'keep with next', so a heading, its prose and the block after share an unbreakable box."""
    first_screen: list[str] = []
    headings: list[str] = []
    groups: list[list[str]] = []
    is_open = False
    for element in (element for fragment in fragments for element in elements(fragment)):
        if match := re.fullmatch(r"<h2[^>]*>(.*)</h2>", element, re.S):
            headings.append(re.sub(r"<[^>]*>", "", match[1]))
            element, is_open = f'<h2 id="section-{len(headings)}">{match[1]}</h2>', False
        if not headings:
            first_screen.append(element)
            continue
        is_heading = element.startswith(("<h2", "<h3"))
        if is_open:
            groups[-1].append(element)
        else:
            groups.append([element])
        is_open = is_heading or (is_open and element.startswith("<p"))
    boxes = (f'<div class="together">{"".join(group)}</div>' if len(group) > 1 else group[0] for group in groups)
    return Page("\n".join(first_screen), headings, "\n".join(boxes))
