"""A random history, written in a random layout and dialect, reads back as the same numbers."""

import bz2
import gzip
import lzma
import random
import zipfile

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlwt
from pytest import approx

import fcreport

KEYS = ["00123", "0123", "NA", "4E10", "Café; crème", 'The "big" one', "1.10", "1.1", "a,b", "Total Care"]
CALENDARS = {
    "MS": ["%Y-%m", "%Y%m", "%b-%y", "%B %Y", "%d.%m.%Y", "%m/%d/%Y", "%m.%Y", "%YM%m", "%y-%b"],
    "ME": ["%Y-%m-%d", "%d/%m/%Y", "%d-%b-%y", "%Y%m%d"],
    "W-MON": ["%G-W%V", "%G%V", "%Y-%m-%d", "%d/%m/%y", "W%V %G"],
    "D": ["%Y-%m-%d", "%m/%d/%Y", "%d.%m.%Y", "%b %d, %Y"],
    "h": ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %I:%M %p"],
    "YS": ["%Y", "%Y-%m-%d"],
}


def history(choose):
    frequency = choose.choice(list(CALENDARS))
    dates = pd.date_range("2023-12-31 20:00" if frequency == "h" else "2023-11-20", periods=16, freq=frequency)
    rows = []
    for key in choose.sample(KEYS, choose.randint(2, 5)):
        for position in range(0 if not rows else choose.randint(0, 5), 16):
            if len(rows) < 16 or choose.random() > 0.1:
                rows.append([key, position, *(round(choose.uniform(-200, 9000), 2) for _ in range(3))])
    frame = pd.DataFrame(rows, columns=["key", "position", "actual", "Alpha", "Beta"])
    return frame.assign(period=dates[frame["position"]].strftime(choose.choice(CALENDARS[frequency])))


def laid_out(frame, choose):
    """The forecasts, and the actuals if they are apart."""
    key, period, actual = (
        choose.choice(names)
        for names in (["SKU", "item id", "unique_id"], ["Period", "DATE", "ds"], ["Actuals", "y", "Actual Qty"])
    )
    wide = frame.rename(columns={"key": key, "period": period, "actual": actual})[
        [key, period, actual, "Alpha", "Beta"]
    ]
    shuffled = wide.sample(frac=1, random_state=choose.randrange(99))
    layout = choose.choice(["wide", "long", "apart", "across", "tidy"])
    if layout == "long":
        return shuffled.melt([key, period, actual], var_name="Model", value_name="Forecast"), None
    if layout == "apart":
        return shuffled.drop(columns=actual), wide[[period, key, actual]]
    tidy = wide.melt([key, period], var_name="Key Figure")
    if layout == "across":
        return tidy.pivot(index=[key, "Key Figure"], columns=period, values="value")[
            wide[period].unique()
        ].reset_index(), None
    return (tidy if layout == "tidy" else shuffled[choose.sample(list(wide), 5)]), None


def saved(table, file, choose):
    form = choose.choice(["csv"] * 4 + ["xlsx", "ods", "xls", "parquet", "pandas", "polars"])
    if form in ("pandas", "polars"):
        return table if form == "pandas" else pl.from_pandas(table)
    if form == "parquet":
        table.to_parquet(file, index=False)
    elif form == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("Data")
        for row, cells in enumerate([list(table), *table.to_numpy().tolist()]):
            for column, cell in enumerate(cells):
                sheet.write(row, column, None if pd.isna(cell) else cell)
        book.save(str(file))
    elif form != "csv":
        with file.open("wb") as stream:
            engine = "odf" if form == "ods" else "openpyxl"
            table.to_excel(
                stream, index=False, startrow=choose.randint(0, 3), startcol=choose.randint(0, 2), engine=engine
            )
    else:
        file.write_bytes(packed(as_text(table, choose), file, choose))
    return file


def as_text(table, choose):
    group, point = choose.choice([("", "."), (",", "."), (".", ","), ("", ","), ("\u00a0", ","), ("'", ".")])
    negative = choose.choice(["-{}", "{}-", "({})"])

    def written(number):
        digits = f"{abs(number):,.2f}".translate(str.maketrans({",": group, ".": point}))
        return negative.format(digits) if number < 0 else digits

    text = table.to_csv(
        index=False, sep=choose.choice(",;\t|"), float_format=written, lineterminator=choose.choice(["\n", "\r\n"])
    )
    title = choose.choice(["", "", "Demand plan\n\n", "# exported by the planning system\n"])
    return (title + text).encode(choose.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def packed(raw, file, choose):
    packer = choose.choice([None] * 4 + [gzip, bz2, lzma, zipfile])
    if packer is zipfile:
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr("inner.csv", raw)
        return file.read_bytes()
    return packer.compress(raw) if packer else raw


@pytest.mark.parametrize("seed", range(150))
def test_any_layout_and_dialect_reads_back_the_same(seed, tmp_path):
    choose = random.Random(seed)
    frame = history(choose)
    forecasts, actuals = laid_out(frame, choose)
    sources = [
        None if table is None else saved(table, tmp_path / f"{n}.dat", choose)
        for n, table in enumerate((forecasts, actuals))
    ]
    panel = fcreport.load(*sources).panel
    found = pd.DataFrame(
        {
            "key": panel.labels[panel.series],
            "position": panel.period - panel.period.min(),
            "actual": panel.actual,
            **panel.forecasts,
        }
    )
    found, expected = (one.sort_values(["key", "position"]) for one in (found, frame))
    assert set(panel.forecasts) == {"Alpha", "Beta"}
    assert found[["key", "position"]].to_numpy().tolist() == expected[["key", "position"]].to_numpy().tolist()
    assert np.asarray(found[["actual", "Alpha", "Beta"]]) == approx(np.asarray(expected[["actual", "Alpha", "Beta"]]))
