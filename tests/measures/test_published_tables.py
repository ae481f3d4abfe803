"""The papers' printed figures, and those computed apart from this project in ../shared/data/README.md."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fcreport
from tests.support import one_series, values

INF, NAN = np.inf, np.nan


@pytest.mark.parametrize(
    ("dataset", "measure", "benchmark", "printed"),
    [
        (1, "MPE", None, [-4.65, -25.58, 16.27, -46.51, -4.66]),
        (2, "MPE", None, [-28.42, -13.33, -51.32, -5.5, -74.23]),
        (1, "AMScE", None, [0.12, 0.9, 0.9, 1.8, 0.12]),
        (1, "MScE", None, [0, -0.9, 0.9, -1.8, 0]),
        (1, "AvgRelAME", "Method1", [1, 11.53, 11.51, 23.29, 1]),
        (1, "AvgRelAME", "Method2", [0.09, 1, 1, 2.02, 0.09]),
        (2, "AvgRelMAE", "Method3", [0.87, 0.84, 1, 0.85, 1.21]),
        (2, "AvgRelAMdE", "Method3", [0.34, 0.17, 1, 0.21, 1.68]),
        (2, "AvgRelMSE", "Method3", [0.87, 0.90, 1, 0.95, 1.33]),
        (2, "AvgRelRMSE", "Method3", [0.93, 0.95, 1, 0.98, 1.15]),
        (2, "AvgRelAME", "Method3", [0.31, 0.60, 1, 1.01, 2.26]),
        (1, "OPc", None, [50.00, 84.07, 15.91, 97.71, 50.12]),
        (2, "OPc", None, [59.89, 50.00, 71.98, 44.31, 80.40]),
    ],
)
def test_davydenko_and_goodwin_tables_3_to_6_and_9(data, dataset, measure, benchmark, printed):
    found = values(data / f"Dataset{dataset}.csv", measure, benchmark=benchmark)
    assert list(found.values()) == approx(printed, abs=0.01)


@pytest.mark.parametrize(
    ("dataset", "measure", "computed"),
    [
        (1, "AvgRelME", [-0.0727, -20.0873, 19.9418, -40.1018, -0.0820]),
        (2, "AvgRelME", [-0.2888, 11.4954, -18.1790, 17.6014, -36.0692]),
        (1, "AvgRelMdE", [-0.0209, -20.0251, 19.9832, -40.0293, -0.0869]),
        (2, "AvgRelMdE", [-13.3924, -0.0685, -33.6200, 6.8353, -53.8477]),
    ],
)
def test_davydenko_and_goodwin_tables_7_and_8(data, dataset, measure, computed):
    found = values(data / f"Dataset{dataset}.csv", measure)
    assert [100 * value for value in found.values()] == approx(computed, abs=1e-4)


def test_lnq_shows_an_unbiased_mean_as_too_high(data):
    assert values(data / "Dataset2.csv", "LnQ")["Method1"] == approx(0.12, abs=0.005)


@pytest.fixture(scope="module")
def yearly(data):
    return fcreport.load(data / "M3_yearly_FTS.csv", actuals=data / "M3_yearly_TSTS.csv")


@pytest.fixture(scope="module")
def monthly(data):
    return fcreport.load(data / "m3_monthly_forecasts.parquet", actuals=data / "m3_monthly_actuals.parquet")


def test_m3_yearly(yearly):
    measures = ["AvgRelMAE", "TrimmedAvgRelMAE", "AvgRelMSE", "AvgRelME", "AvgRelMdE", "OPc"]
    table = fcreport.evaluate(yearly, benchmark="NAIVE2", measures=measures).table.set_index("method")["value"]
    assert list(table["THETA"]) == approx([0.8631, 0.8539, 0.7670, 0.0057, 0.0078, 45.9432], abs=1e-4)
    assert list(table["ROBUST-Trend"]) == approx([0.8414, 0.8425, 0.7324, 0.0158, 0.0096, 48.5013], abs=1e-4)
    assert list(table["RBF"]) == approx([0.8350, 0.8350, 0.7354, 0.0228, 0.0149, 45.8915], abs=1e-4)
    assert list(table["NAIVE2"]) == approx([1, 1, 1, 0.0703, 0.0665, 33.1137], abs=1e-4)
    assert values(yearly, "AvgRelMAE", trim=0.05)["THETA"] == approx(0.8539, abs=1e-4)


def test_m3_monthly(monthly):
    found = values(monthly, "AvgRelMAE")
    assert (found["THETA"], found["ForecastPro"]) == approx((0.8295, 0.8112), abs=1e-4)


def test_m3_interval_coverage(data):
    result = fcreport.evaluate(data / "M3_yearly_PIs_FTS.csv", data / "M3_yearly_TSTS.csv", measures="coverage")
    assert list(result.table["measure"]) == ["Coverage80", "Coverage90"] * 2
    assert list(result.table["value"]) == approx([0.6452, 0.7305, 0.7059, 0.7915], abs=1e-4)


# Yearly and monthly. The Theta figures with three decimals are what these files give.
TABLE_4 = {
    "THETA": (2.81, 2.095), "THETAsm": (3.006, 2.284), "ROBUST-Trend": (2.63, 2.14), "COMB S-H-D": (2.88, 2.12),
    "ForcX": (2.77, 2.20), "ForecastPro": (3.03, 2.04), "DAMPEN": (3.03, 2.18), "RBF": (2.72, 2.27),
    "B-J auto": (3.16, 2.21), "Flors-Pearc1": (2.94, 2.31), "HOLT": (3.18, 2.15), "ARARMA": (3.48, 2.07),
    "SMARTFCS": (3.00, 2.23), "PP-Autocast": (3.02, 2.44), "Flors-Pearc2": (3.02, 2.27), "AutoBox3": (3.18, 2.23),
    "Auto-ANN": (3.06, 2.34), "WINTER": (3.18, 2.43), "SINGLE": (3.17, 2.44), "AutoBox1": (3.68, 2.20),
    "NAIVE2": (3.17, 2.50), "AutoBox2": (2.75, 3.39),
}  # fmt: skip


def test_hyndman_and_koehler_table_4(yearly, monthly):
    for column, dataset in enumerate((yearly, monthly)):
        found = values(dataset, "MASE")
        assert {method: found[method] for method in TABLE_4} == approx(
            {m: row[column] for m, row in TABLE_4.items()}, abs=0.01
        )


def test_hyndman_and_koehler_table_1(data):
    actual = pd.read_csv(data / "n0472.csv")
    forecasts = pd.DataFrame({"series": "N0472", "origin": 30, "period": range(31, 37), "Forecast": 1.0})
    for benchmark, printed in (("mean", [25.57, 26.13, 29, 17.23]), ("naive", [5.00, 5.71, 5, 3.42])):
        table = fcreport.evaluate(forecasts, actual, benchmark=benchmark, measures="MAPE,MdAPE,sMAPE,MASE").table
        mape, mdape, smape, mase = table.loc[table["method"] == benchmark, "value"]
        assert [mape, mdape, round(smape), mase] == approx(printed, abs=0.01)


def lubricant(data, in_sample):
    actual = pd.read_csv(data / "lubricant.csv")["actual"].to_numpy(float)
    smoothed = pd.Series(actual).ewm(alpha=0.1, adjust=False).mean().to_numpy()
    forecasts = {"Mean": np.cumsum(actual) / np.arange(1, 37), "Naive": actual, "SES": smoothed}
    if in_sample:
        return one_series(actual[:24], **{name: np.append(NAN, made[:23]) for name, made in forecasts.items()})
    return one_series(actual, **{name: np.repeat([NAN, made[23]], [24, 12]) for name, made in forecasts.items()})


@pytest.mark.parametrize(
    ("measure", "in_sample", "out_of_sample"),
    [
        ("GMAE", [1.65, 0, 1.33], [0.96, 0, 0.09]),
        ("MAPE", [INF, NAN, INF], [INF, NAN, INF]),
        ("sMAPE", [1.73, NAN, 1.82], [1.47, NAN, 1.42]),
        ("MdRAE", [0.95, NAN, 0.98], [INF, NAN, INF]),
        ("GMRAE", [INF, NAN, INF], [INF, NAN, INF]),
        ("MASE", [0.86, 1.00, 0.78], [0.44, 0.20, 0.33]),
    ],
)
def test_hyndman_table_1_with_its_infinite_and_undefined_cells(data, measure, in_sample, out_of_sample):
    for is_in_sample, printed in ((True, in_sample), (False, out_of_sample)):
        found = np.array(list(values(lubricant(data, is_in_sample), measure, keep_undefined=True).values()))
        assert list(found / (100 if measure == "sMAPE" else 1)) == approx(printed, abs=0.006, nan_ok=True)


def test_undefined_cases_are_left_out_and_counted_by_default(data):
    frame = lubricant(data, in_sample=False)
    row = fcreport.evaluate(frame, methods="Mean", measures="MAPE").table.iloc[0]
    sold = frame.iloc[24:].query("actual > 0")
    assert (row["n_cases"], row["n_excluded"]) == (len(sold), 12 - len(sold))
    assert row["value"] == approx(100 * (abs(sold["actual"] - sold["Mean"]) / sold["actual"]).mean())


@pytest.mark.parametrize(
    ("improved", "total", "printed"),
    [(1815, 3394, (0.535, 0.518, 0.552)), (915, 1385, (0.661, 0.635, 0.686)), (2730, 4779, (0.571, 0.557, 0.585))],
)
def test_davydenko_and_fildes_table_4(improved, total, printed):
    final = np.where(np.arange(total) < improved, 11, 13)
    frame = pd.DataFrame({"series": range(total), "period": 1, "actual": 10, "System": 12, "Final": final})
    row = fcreport.evaluate(frame, benchmark="System", measures="success rate").table.iloc[0]
    assert (row["value"], row["ci_low"], row["ci_high"]) == approx(printed, abs=0.0006)
    assert row["p_value"] < 0.001
