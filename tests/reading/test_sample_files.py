import pytest
from pytest import approx

import fcreport
from tests.support import findings, values

MEASURES = ["AvgRelMAE", "AvgRelMSE", "AvgRelME", "AvgRelMdE", "OPc", "MAE"]


@pytest.mark.parametrize(
    "name",
    [
        "wide.csv",
        "long_shuffled.csv",
        "pair_forecasts.csv",
        "cross_validation.csv",
        "two_keys_and_price.csv",
        "european.csv",
        "erp_export.xls",
        "key_figures.xlsx",
        "snapshots",
        "snapshots/forecasts_*.csv",
    ],
)
def test_every_layout_gives_the_same_answer(inputs, name):
    actuals = inputs / "pair_actuals.csv" if name.startswith("pair") else None
    table = fcreport.evaluate(inputs / name, actuals, benchmark="Statistical", measures=MEASURES).table
    assert set(table["method"]) == {"Statistical", "Final"}
    final = table[table["method"] == "Final"]
    assert list(final["value"]) == approx([0.742443, 0.577767, 0.037551, -0.002763, 50.462963, 518.371296], abs=1e-6)
    assert set(zip(final["n_series"], final["n_cases"], strict=True)) == {(6, 108)}


def test_lag_columns(inputs):
    table = fcreport.evaluate(inputs / "lag_columns.csv", by="horizon", measures="MAE").table
    assert dict(zip(table["horizon"], table["value"], strict=True)) == approx({1: 518.371296, 2: 784.062963})


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("refuse_conflicting_rows.csv", ["'00123|NA'", "2024-11", "line 6", "line 110", "--duplicates"]),
        ("refuse_letter_in_number.csv", ["line 9", "'Final'", "'4O.5'"]),
        ("refuse_no_actuals.csv", ["'Statistical'", "--actual-column", "--actuals"]),
    ],
)
def test_refusals_say_what_where_and_how(inputs, name, parts):
    with pytest.raises(fcreport.InputError) as refusal:
        values(inputs / name, "MAE")
    assert [part for part in parts if part not in str(refusal.value)] == []


def test_what_is_skipped_in_a_workbook_is_reported(inputs):
    said = findings(fcreport.load(inputs / "key_figures.xlsx"))
    for part in ("skipped: Notes", "above the header, skipped: 4", "'Total' holds totals", "Total rows, skipped: 1"):
        assert part in said
