from functools import partial

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from utilsforecast import evaluation, losses

import fcreport
from benchmarks.panels import METHODS, retail
from fcreport.measures import block
from tests.measures.plain_loops import LOOPS, Case

HISTORY = 11


def simulated(seed, equal_lengths):
    random = np.random.default_rng(seed)
    rows, series = [], {}
    for number in range(44):
        level, length = random.lognormal(3, 1.5), HISTORY + (8 if equal_lengths else random.integers(5, 12))
        y, f, b = (level * random.lognormal(0, 0.3, (3, length))).tolist()
        cases = series.setdefault((f"group {number % 2}", number), [])
        for t in range(length):
            forecast = [f[t], b[t], 0.8 * f[t], 1.3 * f[t]] if t >= HISTORY else [None] * 4
            rows.append([f"s{number}", f"group {number % 2}", t + 1, y[t], *forecast])
            if t >= HISTORY:
                cases.append(Case(y[t], *forecast, y[:t], list(cases), y[:HISTORY], sum(y) / length))
    columns = ["series", "group", "period", "actual", "F", "B", "F-lo-80", "F-hi-80"]
    return pd.DataFrame(rows, columns=columns).sample(frac=1, random_state=seed), series


@pytest.mark.parametrize(
    ("seed", "equal_lengths", "block_cases"), [(1, True, 10**6), (2, False, 10**6), (3, False, 60)]
)
def test_every_measure_equals_a_plain_loop(seed, equal_lengths, block_cases, monkeypatch):
    monkeypatch.setattr(block, "BLOCK_CASES", block_cases)
    frame, series = simulated(seed, equal_lengths)
    options = {"benchmark": "B", "measures": "all", "custom_loss": "pinball:0.8"}
    overall = fcreport.evaluate(frame, **options).table.query("method == 'F'")
    assert dict(zip(overall["measure"], overall["value"], strict=True)) == approx(
        {name: loop(list(series.values())) for name, loop in LOOPS.items()}, rel=1e-9
    )
    sliced = fcreport.evaluate(frame, by="group", **options).table.query("method == 'F' and group == 'group 1'")
    odd = [cases for (group, _), cases in series.items() if group == "group 1"]
    assert list(sliced["value"]) == approx([LOOPS[name](odd) for name in sliced["measure"]], rel=1e-9)


def test_per_series_figures_are_the_measure_of_that_series_alone():
    frame, series = simulated(4, equal_lengths=False)
    names = [name for name in LOOPS if not name.startswith(("Trimmed", "RankSum", "AvgRelP"))]
    found = fcreport.evaluate(frame, benchmark="B", measures=names).series.query("method == 'F' and series == 's7'")
    assert list(found["value"]) == approx([LOOPS[name]([series["group 1", 7]]) for name in names], rel=1e-9)


@pytest.mark.parametrize(
    ("ours", "theirs", "factor"),
    [
        ("MAE", losses.mae, 1),
        ("MSE", losses.mse, 1),
        ("RMSE", losses.rmse, 1),
        ("ME", losses.bias, -1),
        ("CumulativeError", losses.cfe, -1),
        ("MAPE", losses.mape, 100),
        ("sMAPE", losses.smape, 200),
        ("WAPE", losses.nd, 1),
        ("MASE", partial(losses.mase, seasonality=12), 1),
        ("RMSSE", partial(losses.rmsse, seasonality=12), 1),
        ("RelMAE", partial(losses.rmae, baseline="m0"), 1),
    ],
)
def test_agrees_with_utilsforecast_series_by_series(ours, theirs, factor):
    forecasts, history = retail(30)
    expected = evaluation.evaluate(forecasts, [theirs], models=METHODS, train_df=history).set_index("unique_id")
    found = fcreport.evaluate(forecasts, history, benchmark="m0", season=12, measures=ours).series
    found = found.pivot(index="series", columns="method", values="value")
    assert found.to_numpy() == approx(factor * expected.loc[found.index, METHODS].to_numpy(), rel=1e-9)


def test_coverage_agrees_with_utilsforecast():
    forecasts = retail(30)[0].assign(**{"m0-lo-80": lambda f: 0.7 * f["m0"], "m0-hi-80": lambda f: 1.4 * f["m0"]})
    expected = losses.coverage(forecasts, ["m0"], level=80)["m0"].mean()
    assert fcreport.evaluate(forecasts, methods="m0", measures="coverage").table["value"].item() == approx(expected)
