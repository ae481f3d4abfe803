"""Giving each column a role: by option where there is one, else by its name, else by what it holds."""

import numpy as np
import pandas as pd

from fcreport.errors import InputError
from fcreport.findings import Finding
from fcreport.names import find, quoted
from fcreport.reading import across, headers, limits
from fcreport.reading import vocabulary as known
from fcreport.reading.numbers import is_numeric, numbers, sample_texts
from fcreport.reading.period_formats import is_dated, readings
from fcreport.reading.roles import Heading, Roles
from fcreport.reading.table import Table, coded
from fcreport.settings import Settings

WIDESPREAD = 0.2  # the share of repeated rows that points to a missing key, not to a slip
FAR_FROM_ACTUALS = 10
_ROWS_COMPARED = 1_000


def guess_roles(table: Table, settings: Settings, only_actuals: bool) -> Roles:
    if table.frame.empty:
        raise InputError(f"{table.name} has no rows of data, only {quoted(table.frame.columns) or 'nothing'}.")
    roles = _Guess(table, settings, only_actuals).roles()
    if table.as_text and keep_labels_as_text(table, roles):
        roles = _Guess(table, settings, only_actuals).roles()
    return roles


def keep_labels_as_text(table: Table, roles: Roles) -> bool:
    """Read a table again if one of its keys was parsed as a number, since 1.10 and 1.1 are different keys."""
    labels = [*roles.identifiers, *(name for name in roles.attributes if name not in roles.numeric_attributes)]
    if table.as_text is None or all(table.frame[name].dtype.kind not in "if" for name in labels):
        return False
    table.frame, table.as_text = table.frame.assign(**table.as_text()), None
    return True


def names_the_actuals(text: str, settings: Settings) -> bool:
    return bool(find(settings.actual_column, [text])) if settings.actual_column else known.actual_rank(text) in (0, 1)


class _Guess:
    def __init__(self, table: Table, settings: Settings, only_actuals: bool) -> None:
        self.table, self.frame, self.settings = table, table.frame, settings
        self.found = Roles(only_actuals=only_actuals)
        self.free = list(self.frame.columns)
        self.samples = {name: [t for t in sample_texts(self.frame[name]) if t != name] for name in self.free}
        self.numeric = {column for column in self.free if is_numeric(self.frame[column], self.samples[column])}

    def roles(self) -> Roles:
        self._take_named_by_options()
        self._set_aside_useless()
        self._take_time_columns()
        self._take_keys_and_method()
        self._take_across()
        self._take_values()
        self._take_what_tells_rows_apart()
        self._take_attributes()
        self._check()
        return self.found

    def _take(self, *columns: str | None) -> list[str]:
        taken = [column for column in dict.fromkeys(columns) if column is not None]
        self.free = [column for column in self.free if column not in taken]
        return taken

    def _take_one(self, column: str | None) -> str | None:
        return next(iter(self._take(column)), None)

    def _named(self, names: tuple[str, ...]) -> list[str]:
        """The free columns with one of these names, the preferred first."""
        return sorted((c for c in self.free if known.bare(c) in names), key=lambda c: names.index(known.bare(c)))

    def _free_numbers(self) -> list[str]:
        return [column for column in self.free if column in self.numeric]

    def _holds_dates(self, column: str) -> bool:
        texts = self.samples[column][:30]
        return 2 * sum(map(is_dated, texts)) > len(texts)

    def _holds_periods(self, column: str) -> bool:
        texts = self.samples[column][:30]
        return 2 * sum(bool(readings(text)) for text in texts) > len(texts)

    def _names_actual_rows(self, column: str) -> bool:
        texts = coded(self.frame[column]).texts.drop(column, errors="ignore")  # headers get repeated
        return len(texts) <= limits.MAX_METHODS and any(names_the_actuals(text, self.settings) for text in texts)

    def _take_named_by_options(self) -> None:
        settings, found = self.settings, self.found

        def given(*names: str | None) -> list[str]:
            return self._take(*(find(name, self.free) for name in names if name))

        found.unused |= dict.fromkeys(given(*settings.ignore), "ignored")
        found.keys, found.period = given(*settings.series_column), given(*settings.period_column)
        for role in ("actual", "price") if found.only_actuals else ("origin", "horizon", "method", "actual", "price"):
            setattr(found, role, next(iter(given(getattr(settings, f"{role}_column"))), None))
        found.forecasts = [] if found.only_actuals else given(*settings.forecast_column)
        found.attributes = given(*settings.attributes)

    def _set_aside_useless(self) -> None:
        for column in list(self.free):
            if not self.samples[column]:
                self.found.unused[self._take(column)[0]] = "empty"

    def _take_time_columns(self) -> None:
        found = self.found
        if not found.period:
            named = [column for column in self._named(known.PERIOD) if self._holds_periods(column)]
            year = next((column for column in named if known.bare(column) in known.YEAR), None)
            rest = [column for column in named if column != year]
            if len(dated := [column for column in rest if self._has_years(column)]) > 1:
                dated.sort(key=lambda column: -self.frame[column].nunique())
            if not dated and year and rest:
                calendar_parts = {known.bare(column): column for column in rest}
                rest = (
                    [calendar_parts["month"], calendar_parts["day"]]
                    if {"month", "day"} <= {*calendar_parts}
                    else rest[:1]
                )
                found.period = self._take(year, *rest)
            else:
                # A column called Month is the period even if its cells cannot be read; the error will say so.
                found.period = self._take(*(dated or named or self._named(known.PERIOD))[:1])
        origins = [] if found.origin else self._named(known.ORIGIN)
        if not found.period and origins and known.bare(origins[-1]) in ("forecastdate", "fcstdate"):
            found.period = self._take(origins.pop())
        found.origin = found.origin or self._take_one(next(iter(origins), None))
        found.horizon = found.horizon or self._take_one(next(iter(self._named(known.HORIZON)), None))

    def _has_years(self, column: str) -> bool:
        texts = self.samples[column][:30]
        return 2 * sum(any(one.grain != "integer" for one in readings(text).values()) for text in texts) > len(texts)

    def _take_keys_and_method(self) -> None:
        found = self.found
        if not found.keys:
            parts = [column for column in self.free if known.is_key_part(column) and not self._is_row_id(column)]
            found.keys = self._take(*(self._named(known.SERIES)[:1] or parts))
        found.method = found.method or self._take_one(next(iter(self._named(known.METHOD)), None))
        if not found.method and not found.actual and not any(known.actual_rank(c) == 0 for c in self.free):
            texts = [c for c in self.free if c not in self.numeric and not self._holds_dates(c)]
            found.method = self._take_one(next(filter(self._names_actual_rows, texts), None))

    def _is_row_id(self, column: str) -> bool:
        """An 'id' that differs on every row of a table with periods down it."""
        return known.bare(column) in ("id", "key") and bool(self.found.period) and self._differs_on_each_row(column)

    def _differs_on_each_row(self, column: str) -> bool:
        return self.frame[self.found.period[-1]].nunique() > 1 and self.frame[column].is_unique

    def _take_across(self) -> None:
        found, figures = self.found, self._free_numbers()
        figures += [column for column, why in found.unused.items() if why == "empty"]
        has_actual = bool(found.actual) or any(known.actual_rank(c) is not None for c in figures if not known.lag_in(c))
        dated, numbered = across.dated_headings(figures), across.numbered_headings(figures)
        only_year = len(found.period) == 1 and known.bare(found.period[0]) in known.YEAR
        if found.forecasts:
            return
        if dated and found.period and not only_year:
            if self._names_actual_rows(found.period[0]) and not found.origin:
                found.origin, found.period, found.across = found.period[0], [], dated
            elif not found.origin and not any(h.figure and h.period.isdecimal() for h in dated.values()):
                found.across, found.across_are_origins = dated, True
        elif dated:
            found.across = dated
            if only_year and not all(is_dated(h.period) and h.period.isalpha() for h in dated.values()):
                found.attributes.append(found.period.pop())
        elif lags := {} if found.horizon else across.lag_headings(figures, has_actual):
            found.across = lags if found.period or found.origin else {}
        elif numbered and (only_year or not found.period) and not found.origin and not has_actual:
            found.across = {column: Heading(period=column) for column in numbered}
        elif numbered and not found.horizon and (not found.period or not next(iter(numbered.values()))[0]):
            lags = {column: Heading(lag=number) for column, (_, number) in numbered.items()}
            found.across = lags if found.period or found.origin else {}
        self._take(*found.across)
        found.unused = {column: why for column, why in found.unused.items() if column not in found.across}
        if not found.period and not found.across and not (found.origin and found.horizon):
            found.period = self._take(next(filter(self._holds_dates, self.free), None))

    def _take_values(self) -> None:
        found = self.found
        for column in self._free_numbers():
            if self._numbers_the_rows(column):
                found.unused[self._take(column)[0]] = "row numbers"
            elif found.across and known.is_total_column(column):
                found.unused[self._take(column)[0]] = "totals"
                found.findings.append(Finding(f"Column {column!r} holds totals, and is not read"))
        prices = sorted(filter(known.is_price, self._free_numbers()), key=lambda c: "cost" in c.lower())
        found.price = found.price or self._take_one(next(iter(prices), None))
        periods_across = any(heading.lag is None for heading in found.across.values()) and not found.across_are_origins
        if periods_across:
            return
        self._take_actual()
        if not found.across and not found.only_actuals:
            self._take_forecasts()

    def _numbers_the_rows(self, column: str) -> bool:
        if headers.is_unnamed(column) or known.bare(column) in known.ROW_NUMBER or column == "#":
            return bool(self.frame[column].dropna().is_unique)
        if len(self.frame) < 10 or known.is_known(column):
            return False
        first = numbers(self.frame[column].iloc[:_ROWS_COMPARED], ".").values
        return first[0] in (0, 1) and bool((np.diff(first) == 1).all())

    def _take_actual(self) -> None:
        found = self.found
        in_rows = found.method and not found.only_actuals and self._names_actual_rows(found.method)
        if found.actual or (in_rows and not any(known.actual_rank(c) == 0 for c in self.free)):
            return
        # A column called Actual is the actuals even if its cells cannot be read; the error will say so.
        pool = [c for c in self.free if c in self.numeric or known.actual_rank(c) == 0]
        ranked = sorted((rank, i, c) for i, c in enumerate(pool) if (rank := known.actual_rank(c)) is not None)
        others = [column for column in pool if self._could_be_forecast(column)]
        if found.only_actuals:
            found.actual = self._take_one(ranked[0][2] if ranked else others[0] if len(others) == 1 else None)
        elif ranked:
            rank, _, best = ranked[0]
            is_the_only_figure = not (found.forecasts or found.across or set(others) - {best})
            is_long_value = (
                found.method and known.bare(best) in known.VALUE and not any(map(known.sounds_like_forecast, others))
            )
            if (
                rank < 3
                or names_the_actuals(self.table.title, self.settings)
                or not (is_the_only_figure or is_long_value)
            ):
                found.actual = self._take_one(best)

    def _could_be_forecast(self, column: str) -> bool:
        if known.is_derived(column) or known.is_price(column) or known.quantile_in(column):
            return False
        is_label = known.is_key_part(column) or known.bare(column) in (*known.PERIOD, *known.ORIGIN, *known.SERIES)
        return known.sounds_like_forecast(column) or not (is_label or known.words(column) & known.ATTRIBUTE_WORDS)

    def _take_forecasts(self) -> None:
        found = self.found
        if not found.forecasts:
            pool = [c for c in self.free if c in self.numeric or known.bare(c) in ("forecast", "yhat")]
            pool = [c for c in pool if self._could_be_forecast(c) and not headers.is_unnamed(c)]
            pool = [c for c in pool if known.sounds_like_forecast(c) or not known.lag_in(c)] or pool
            pool = [c for c in pool if not found.actual or known.may_forecast_beside_actuals(c)] or pool
            if found.method:
                pool = list(filter(known.sounds_like_forecast, pool)) or self._named(known.VALUE)[:1] or pool
            elif "yhat" in pool and "yhat_lower" in self.free:  # Prophet's components are no methods
                pool = [column for column in pool if "yhat" in column or known.sounds_like_forecast(column)]
            # A column that the options call a method is one, whatever it looks like.
            settings = self.settings
            named = [
                find(name, self._free_numbers())
                for name in (*settings.methods, *settings.stages, settings.benchmark or "")
            ]
            chosen = {*self._without_unlike_actuals([c for c in pool if c not in named]), *named}
            found.forecasts = self._take(*(column for column in self.free if column in chosen))
        for column in self._free_numbers():
            if quantile := known.quantile_in(column):
                prefix, probability, stated = quantile
                only = found.forecasts[0] if len(found.forecasts) == 1 and not prefix else None
                if owner := only or find(prefix, found.forecasts):
                    found.quantiles[self._take(column)[0]] = (owner, probability)
                    if not stated:
                        detail = "To state another level, name the columns like lo95 and hi95."
                        found.findings.append(Finding("Intervals with no stated level are taken as 80%", detail=detail))

    def _without_unlike_actuals(self, pool: list[str]) -> list[str]:
        """Leave out columns with no forecast's name that neither have the actuals' size nor follow them."""
        doubtful = [column for column in pool if not known.sounds_like_forecast(column)]
        if not self.found.actual or not doubtful:
            return pool
        stride = len(self.frame) // _ROWS_COMPARED | 1

        def read(column: str) -> np.ndarray:
            cells = self.frame[column].iloc[::stride]
            if (found := numbers(cells, ".")).unreadable is None:
                return found.values
            return min(found.values, numbers(cells, ",").values, key=lambda values: np.isnan(values).sum())

        def is_unlike(values: np.ndarray, actual: np.ndarray) -> bool:
            both = ~np.isnan(values + actual)
            sizes = np.abs(values[both]).sum(), np.abs(actual[both]).sum()
            if not min(sizes) > 0 or max(sizes) < FAR_FROM_ACTUALS * min(sizes):
                return False
            with np.errstate(all="ignore"):
                return not pd.Series(values[both]).rank().corr(pd.Series(actual[both]).rank(), min_periods=3) > 0.5

        actual = read(self.found.actual)
        unlike = [column for column in doubtful if is_unlike(read(column), actual)]
        if len(unlike) == len(pool):
            return pool
        for column in unlike:
            what = f"Column {column!r} is unlike the actuals, so it is read as an attribute"
            self.found.findings.append(Finding(what, detail="If it is a method, see --forecast-column.", warning=True))
        return [column for column in pool if column not in unlike]

    def _repeats(self, *more: str) -> float:
        columns = [*self.found.identifiers, *more]
        return float(self.frame.duplicated(columns).mean()) if columns else 1 - 1 / len(self.frame)

    def _take_what_tells_rows_apart(self) -> None:
        """Rows that repeat all through the table point to a key, method or origin with a name unknown to us."""
        found = self.found
        if found.keys and self.settings.duplicates != "refuse":
            return
        pool = [c for c in self.free if c not in self.numeric or not found.keys or known.is_key_part(c)]
        while pool and (repeats := self._repeats()) > WIDESPREAD:
            column = min(pool, key=lambda c: (self._repeats(c), c in self.numeric, self.frame[c].nunique()))
            if self._repeats(column) > repeats - WIDESPREAD / 2:
                return
            pool.remove(column)
            one_figure = len(found.forecasts) == 1 or found.across
            same_actual = self._repeats(found.actual) > 0.9 * repeats if found.actual else self._names_methods(column)
            if not found.origin and not found.only_actuals and column not in self.numeric and self._holds_dates(column):
                found.origin = self._take_one(column)
            elif not found.method and not found.only_actuals and one_figure and same_actual:
                found.method = self._take_one(column)
            elif self.settings.series_column:
                return
            else:
                found.keys += self._take(column)

    def _names_methods(self, column: str) -> bool:
        texts = coded(self.frame[column]).texts
        return len(texts) <= limits.MAX_METHODS and any(map(known.sounds_like_forecast, texts))

    def _take_attributes(self) -> None:
        found = self.found
        if found.across and not found.origin and not found.period:
            # A waterfall's first column often has no name.
            dated = [c for c in self.free if headers.is_unnamed(c) and c not in self.numeric and self._holds_dates(c)]
            found.origin = self._take_one(next(iter(dated), None))
        for column in self._take(*filter(headers.is_unnamed, self.free)):
            found.unused[column] = "it has no name"
            found.findings.append(Finding(f"{self.table.name} has a column with no name, which is not read"))
        found.attributes += self._take(*self.free)
        found.numeric_attributes = [
            column
            for column in found.attributes
            if column in self.numeric and not any(t[0] == "0" and t[1:2].isdigit() for t in self.samples[column])
        ]

    def _check(self) -> None:
        found, name = self.found, self.table.name
        columns = f"Its columns are {quoted(self.frame.columns)}."
        if not found.values or (found.only_actuals and not found.actual and not found.across):
            role = "actual" if found.only_actuals else "forecast"
            raise InputError(
                f"{name} has no column of {role}s that fcreport knows. {columns} Name it with --{role}-column."
            )
        if not (found.period or found.across or found.horizon):
            raise InputError(
                f"{name} has no column of periods that fcreport knows. {columns} Name it with --period-column."
            )
        found.only_actuals |= not found.forecasts and not found.across
