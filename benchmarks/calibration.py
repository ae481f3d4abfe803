"""How often is a verdict firm when there is nothing to find, and when there is?

    python -m benchmarks.calibration [PANELS]

Each simulated panel has two equally good median forecasts, for accuracy and median bias, and one that is right in the
mean. All go through `fcreport.evaluate`.
"""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from scipy import optimize, stats

import fcreport

MAX_FALSE_ALARMS, MIN_POWER = 0.07, 0.90
SEED = 4

Random = np.random.Generator


def frame(actual: np.ndarray, **forecasts: np.ndarray) -> pd.DataFrame:
    series, period = np.indices(actual.shape)
    columns = {"series": series, "period": period + 1, "actual": actual, **forecasts}
    return pd.DataFrame({name: np.broadcast_to(values, actual.shape).ravel() for name, values in columns.items()})


def shocks(random: Random, shape: tuple[int, int], shared: float) -> np.ndarray:
    """Standard normal, with a share of its variance common to all series in a period."""
    return np.sqrt(shared) * random.standard_normal((1, shape[1])) + np.sqrt(1 - shared) * random.standard_normal(shape)


def symmetric(
    random: Random, series: int = 300, periods: int = 12, shared: float = 0, df: float | None = None, methods: int = 2
) -> pd.DataFrame:
    shape = (series, periods)
    level = random.lognormal(4, 1, (series, 1))
    noise = random.standard_t(df, shape) if df else shocks(random, shape, shared)
    rivals = {f"rival{i}": level * (1 + 0.05 * shocks(random, shape, shared)) for i in range(methods)}
    # With symmetric noise the median is the mean, so every rival is also unbiased.
    return frame(level * (1 + 0.1 * noise), **rivals)


def lognormal(random: Random, series: int = 300, periods: int = 12, sigma: float = 0.5) -> pd.DataFrame:
    shape = (series, periods)
    level = random.lognormal(4, 1, (series, 1))
    rivals = {f"rival{i}": level * random.lognormal(0, 0.1, shape) for i in range(2)}
    return frame(level * random.lognormal(0, sigma, shape), **rivals, mean=level * np.exp(sigma**2 / 2))


def poisson(random: Random) -> pd.DataFrame:
    shape = (300, 12)
    rate = random.uniform(0.3, 0.7, (300, 1))
    rivals = {f"rival{i}": rate * random.lognormal(0, 0.3, shape) for i in range(2)}
    return frame(random.poisson(rate, shape), **rivals, mean=rate, median=stats.poisson.median(rate))


def unequal_lengths(random: Random) -> pd.DataFrame:
    panel = lognormal(random, periods=24)
    return panel[panel["period"] >= random.integers(1, 24, 300)[panel["series"]]]


def random_walks(
    random: Random, series: int = 100, origins: int = 24, horizons: int = 3, shared: float = 0.2
) -> pd.DataFrame:
    """Rolling origins, so that neighbouring forecasts share most of their error."""
    walk = 200 + np.cumsum(shocks(random, (series, origins + horizons), shared), axis=1)
    known = walk[:, :origins]
    # Each method's own error is made at the origin, and so carries over to all its horizons.
    rivals = {f"rival{i}": known + 0.7 * shocks(random, known.shape, shared) for i in range(2)}
    lanes = [frame(walk[:, h : h + origins], **rivals).assign(horizon=h) for h in range(1, horizons + 1)]
    return pd.concat([lane.assign(period=lane["period"] + lane["horizon"]) for lane in lanes])


SCENARIOS: dict[str, Callable[[Random], pd.DataFrame]] = {
    "Normal, 300 × 12": symmetric,
    "Lognormal (σ 0.5), 300 × 12": lognormal,
    "Lognormal, 300 × 3": partial(lognormal, periods=3),
    "Shared shocks (20%), 300 × 12": partial(symmetric, shared=0.2),
    "Poisson near 0.5, 300 × 12": poisson,
    "Random walks, 100 × 24 origins × 3 horizons": random_walks,
    "Random walks, 100 × 36 origins × 6 horizons": partial(random_walks, origins=36, horizons=6),
    "Heavy tails (t, 3 df), 300 × 12": partial(symmetric, df=3),
    "Unequal lengths (2 to 24), 300 series": unequal_lengths,
    "Ten equal methods, shared shocks, 300 × 12": partial(symmetric, shared=0.2, methods=10),
    "Lognormal, 10 × 12": partial(lognormal, series=10),
    "Lognormal, 1 × 36": partial(lognormal, series=1, periods=36),
    "Random walk, 1 × 36 origins × 3 horizons": partial(random_walks, series=1, origins=36),
}


def alarms(scenario: str, seed: int) -> dict[tuple[str, str], bool]:
    """For each question: did any method get a firm verdict, and did any get a small p-value?"""
    panel = SCENARIOS[scenario](np.random.default_rng([SEED, seed]))
    rivals = [column for column in panel if column.startswith("rival")]
    # With two rivals only one is judged for bias, so that each column is the rate of a single question.
    unbiased = rivals if len(rivals) > 2 else rivals[:1]
    data = fcreport.load(panel, forecast_column=[c for c in panel if c in (*rivals, "mean", "median")])
    judged = {
        ("AvgRelMAE", "AvgRelMSE"): rivals,
        ("AvgRelME",): ["mean"] if "mean" in panel else unbiased,
        ("OPc", "AvgRelMdE"): ["median"] if "median" in panel else unbiased,
    }
    found = {}
    for measures, methods in judged.items():
        table = fcreport.evaluate(data, methods=methods, benchmark=methods[0], measures=measures).table
        for measure, rows in table.groupby("measure"):
            found[measure, "papers"] = bool((rows["p_value"] < 0.05).any())
            found[measure, "firm"] = bool((rows["evidence"] == "firm").any())
    return found


def discoveries(seed: int) -> dict[str, bool]:
    """Independent lognormal data with a forecast 5% too high, and a method whose MAE is 10% smaller."""
    random, sigma, shape = np.random.default_rng([SEED + 1, seed]), 0.5, (300, 12)
    level = random.lognormal(4, 1, (300, 1))
    # Noise of this size makes the expected MAE of the noisy forecast 1 / 0.9 times that of the median.
    forecasts = {
        "high": 1.05 * level * np.exp(sigma**2 / 2),
        "sharp": level,
        "noisy": level * random.lognormal(0, NOISE_FOR_10_PERCENT, shape),
    }
    data = fcreport.load(frame(level * random.lognormal(0, sigma, shape), **forecasts), forecast_column=list(forecasts))
    bias = fcreport.evaluate(data, methods="high", measures="AvgRelME").table.iloc[0]
    accuracy = fcreport.evaluate(data, methods="sharp", benchmark="noisy", measures="AvgRelMAE").table.iloc[0]
    return {
        "A forecast 5% too high": (bias["verdict"], bias["evidence"]) == ("too high", "firm"),
        "A method with 10% smaller MAE": (accuracy["verdict"], accuracy["evidence"]) == ("better", "firm"),
    }


def _noise_for(ratio: float, sigma: float = 0.5) -> float:
    """Solves E|Y - F| for independent lognormals, which has a closed form."""

    def mae(noise: float) -> float:
        spread = np.hypot(sigma, noise)
        return sum(np.exp(s**2 / 2) * (2 * stats.norm.cdf(s**2 / spread) - 1) for s in (sigma, noise))

    return optimize.brentq(lambda noise: mae(0) / mae(noise) - ratio, 0, 1)


NOISE_FOR_10_PERCENT = _noise_for(0.9)


def main(panels: int) -> int:
    measures = ["AvgRelMAE", "AvgRelMSE", "AvgRelME", "OPc", "AvgRelMdE"]
    print(f"Share of {panels:,} panels with an alarm: papers' test / firm verdict\n")
    print("| Nothing to find | " + " | ".join(measures) + " |\n| --- |" + " ---: |" * len(measures))
    missed = []
    with ProcessPoolExecutor() as pool:
        for scenario in SCENARIOS:
            rates = pd.DataFrame(pool.map(partial(alarms, scenario), range(panels), chunksize=25)).mean()
            cells = (f"{rates[name, 'papers']:.1%} / **{rates[name, 'firm']:.1%}**" for name in measures)
            print(f"| {scenario} | {' | '.join(cells)} |", flush=True)
            missed += [f"{scenario}, {name}" for name in measures if rates[name, "firm"] > MAX_FALSE_ALARMS]
        power = pd.DataFrame(pool.map(discoveries, range(panels), chunksize=25)).mean()
    print("\n| Something to find | Firm |\n| --- | ---: |")
    print("\n".join(f"| {name} | {share:.1%} |" for name, share in power.items()))
    missed += list(power.index[power < MIN_POWER])
    print("\nMissed: " + "; ".join(missed) if missed else "\nAll targets hold.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000))
