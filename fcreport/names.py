"""Matching, ordering and listing the names that users give to columns, methods and options."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

from fcreport.errors import InputError

_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")


def squash(name: object) -> str:
    """A name without case, accents, spaces or punctuation."""
    return _NOT_ALPHANUMERIC.sub("", unicodedata.normalize("NFKD", str(name)).casefold())


def natural_key(name: object) -> tuple[list[object], str]:
    """Sorts 'Method2' before 'Method10'."""
    pieces = re.split(r"([0-9]+)", str(name).casefold())
    return [int(piece) if i % 2 else piece for i, piece in enumerate(pieces)], str(name)


def listing(names: Iterable[object], limit: int = 30, last: str = "and") -> str:
    """'a, b and c', ending in 'and 5 more' past the limit."""
    items = [str(name) for name in names]
    if len(items) > limit + 1:
        items = [*items[:limit], f"{len(items) - limit:,} more"]
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def quoted(names: Iterable[object], limit: int = 30, last: str = "and") -> str:
    return listing((repr(str(name)) for name in names), limit, last)


def counted(count: float, noun: str, plural: str | None = None) -> str:
    """'1 case', '1,200 cases'."""
    many = plural or (noun if noun.endswith("s") else noun + "s")
    return f"{count:,.0f} {noun if count == 1 else many}"


def suggestion(name: object, choices: Iterable[str]) -> str:
    """' Did you mean ...?' for near matches, or nothing."""
    by_key = {squash(choice): choice for choice in choices}
    near = difflib.get_close_matches(squash(name), by_key, n=10, cutoff=0.6)
    near = sorted(near, key=lambda key: sorted(key) != sorted(squash(name)))[:3]  # swapped letters first
    return f" Did you mean {quoted((by_key[key] for key in near), last='or')}?" if near else ""


def find(name: str, choices: Iterable[str]) -> str | None:
    """The choice with this name: exactly, or else the only one that differs just in case and punctuation."""
    choices = list(choices)
    if name in choices:
        return name
    alike = [choice for choice in choices if squash(name) and squash(choice) == squash(name)]
    return alike[0] if len(alike) == 1 else None


def choose(name: str, choices: Iterable[str], what: str, option: str) -> str:
    """Like `find`, but refuses an unknown name with the near matches."""
    choices = list(choices)
    found = find(name, choices)
    if found is None:
        offer = f" Choose from {quoted(choices, last='or')}." if choices else " This data has none."
        raise InputError(f"{flag(option)}: there is no {what} {name!r}.{suggestion(name, choices)}{offer}")
    return found


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")
