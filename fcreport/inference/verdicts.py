"""From tests to verdicts, corrected for how many comparisons of one measure are looked at together."""

import numpy as np
import pandas as pd
from scipy import special

from fcreport.inference.significance import holm
from fcreport.measures.average_relative import Contest
from fcreport.measures.measure import Measure

LEVEL, POWER = 0.05, 0.8
FIRM, THESE_PERIODS, NONE = "firm", "these periods", "none"
BETTER, WORSE, TOO_HIGH, TOO_LOW, IDENTICAL, UNCLEAR = "better", "worse", "too high", "too low", "identical", "unclear"
MISSTATED_BY = 0.01

# Why evidence stops short of firm.
TEST_NOT_SIGNIFICANT = "test"
VALUE_DISAGREES = "value"
SERIES_DISAGREE = "series"
MANY_COMPARISONS = "many comparisons"
TOO_FEW_PERIODS = "too few periods"
PERIODS_DISAGREE = "periods"


def decided(measure: Measure, found: pd.DataFrame, weighted: bool) -> pd.DataFrame:
    """Add verdict, evidence, reason and detectable size to all the comparisons of one measure."""
    get = {name: found[name].to_numpy() for name in found.columns}
    direction, identical, one_series = get["direction"], get["identical"], get["one_series"]
    agrees = _value_agrees(measure, get, weighted)
    p_series = np.where(one_series, 0.0, np.nan_to_num(get["p_series"], nan=1.0))
    p_now = np.where(identical, np.nan, np.where(agrees, np.maximum(get["p_value"], p_series), 1.0))
    p_lasting = np.maximum(p_now, np.nan_to_num(get["p_periods"], nan=1.0))
    firm = holm(p_lasting) < LEVEL
    now = (holm(p_now) < LEVEL) & ~one_series
    up, down = (WORSE, BETTER) if measure.question == "accuracy" else (TOO_HIGH, TOO_LOW)
    reasons = {
        "": firm | identical,
        TOO_FEW_PERIODS: (now | one_series) & np.isnan(get["p_periods"]),
        PERIODS_DISAGREE: now | (one_series & (get["p_value"] < LEVEL) & ~(get["p_periods"] < LEVEL)),
        TEST_NOT_SIGNIFICANT: ~(get["p_value"] < LEVEL),
        SERIES_DISAGREE: p_series >= LEVEL,
        VALUE_DISAGREES: ~agrees,
    }
    added = {
        "verdict": np.select([identical, firm | now], [IDENTICAL, np.where(direction > 0, up, down)], UNCLEAR),
        "evidence": np.select([firm, now], [FIRM, THESE_PERIODS], NONE),
        "reason": np.select(list(reasons.values()), list(reasons), MANY_COMPARISONS),
        "p_adjusted": holm(p_now),
        "detectable": _detectable(measure, get, max(1, int(np.count_nonzero(~np.isnan(p_now))))),
    }
    if measure.question == "mean bias":
        gap = np.abs(np.log1p(-get["value"]) + np.log1p(-np.minimum(get["score"], 0.999)))
        added["misstated"] = np.isnan(get["value"]) | ((get["noise"] > MISSTATED_BY) & (gap > MISSTATED_BY))
    return pd.concat([found, pd.DataFrame(added, index=found.index)], axis=1)


def _value_agrees(measure: Measure, get: dict[str, np.ndarray], weighted: bool) -> np.ndarray:
    """Whether the figure that a reader sees points the way the test does. An undefined figure does not object."""
    falls_when_worse = isinstance(measure.aggregator, Contest) or (measure.judges == "bias" and not measure.neutral)
    towards = get["direction"] * (-1 if falls_when_worse else 1)
    # The tests weight series alike, so a weighted figure must also be clear of neutral on its own.
    figures = ("value", "ci_low", "ci_high") if weighted else ("value",)
    return (towards != 0) & ~np.any([(get[name] - measure.neutral) * towards <= 0 for name in figures], axis=0)


def _detectable(measure: Measure, get: dict[str, np.ndarray], family: int) -> np.ndarray:
    """The distance from neutral that data as noisy as this would show four times in five."""
    from_score = get["one_series"] | np.isnan(get["error"])
    df = np.where(from_score, get["score_df"], get["n_series"] - 1)
    multiple = special.stdtrit(df, 1 - LEVEL / (2 * family)) + special.stdtrit(df, POWER)
    if not measure.aggregator.per_unit:
        return 100 * multiple * np.where(from_score, get["score_error"], get["error"])
    # For small differences the accuracy score is half the log ratio, and the mean bias score is the log ratio.
    to_log = {"accuracy": 2.0, "mean bias": 1.0}.get(measure.question or "", np.nan)
    logs = multiple * np.where(from_score, to_log * get["score_error"], get["error"])
    return np.abs(measure.aggregator.finish(-logs) - measure.neutral)
