"""Simulated retail data for the speed benchmarks."""

import numpy as np
import pandas as pd

METHODS = [f"m{i}" for i in range(5)]
PERIODS = 24


def retail(series: int, first: int = 0) -> tuple[pd.DataFrame, pd.DataFrame]:
    """24 forecast months by 5 methods, and 24 months of history, in Nixtla's columns with text ids."""
    random = np.random.default_rng([8, first])
    months = pd.date_range("2022-01-01", periods=2 * PERIODS, freq="MS")
    ids = pd.array([f"item_{number:07}" for number in range(first, first + series)], dtype="str")
    level = np.repeat(random.lognormal(4, 1, series), PERIODS)

    def frame(dates: pd.DatetimeIndex) -> pd.DataFrame:
        actual = level * random.lognormal(0, 0.3, len(level))
        return pd.DataFrame({"unique_id": ids.repeat(PERIODS), "ds": np.tile(dates, series), "y": actual})

    forecasts = {name: level * random.lognormal(0.01 * i, 0.1 + 0.02 * i, len(level)) for i, name in enumerate(METHODS)}
    return frame(months[PERIODS:]).assign(**forecasts), frame(months[:PERIODS])
