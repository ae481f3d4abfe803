"""Measures of prediction intervals and quantiles. Coverage and Winkler exist once for each level in the data."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from fcreport.measures.aggregators import Mean
from fcreport.measures.block import Errors
from fcreport.measures.losses import pinball
from fcreport.measures.measure import PRACTICE, Measure
from fcreport.measures.scale_dependent import MIXED_SCALES

_measure = partial(Measure, source=PRACTICE, judges="intervals", needs="quantiles", loss="other")


def levels(quantiles: Iterable[tuple[str, float]]) -> list[float]:
    """The central intervals, in percent, of which some method has both ends."""
    known = set(quantiles)
    return sorted(
        {round(100 * (1 - 2 * p), 4) for method, p in known if p < 0.5 and (method, round(1 - p, 6)) in known}
    )


def _ends(c: Errors, level: float) -> tuple[np.ndarray, np.ndarray]:
    return c.quantile(0.5 - level / 200), c.quantile(0.5 + level / 200)


def _covered(level: float, c: Errors) -> np.ndarray:
    low, high = _ends(c, level)
    return np.where(np.isnan(low + high), np.nan, (low <= c.actual) & (c.actual <= high))


def _winkler(level: float, c: Errors) -> np.ndarray:
    low, high = _ends(c, level)
    miss = np.maximum(low - c.actual, 0) + np.maximum(c.actual - high, 0)
    return high - low + miss * 2 / (1 - level / 100)


def _mean_pinball(c: Errors) -> np.ndarray:
    losses = [pinball(p, c.actual, c.quantile(p)) for method, p in c.block.panel.quantiles if method == c.method]
    return np.mean(losses, axis=0) if losses else np.full(len(c.actual), np.nan)


def coverage(level: float) -> Measure:
    return _measure(
        f"Coverage{level:g}",
        f"Share of actuals inside the {level:g}% interval",
        "mean(low ≤ y ≤ high)",
        Mean(partial(_covered, level), limits=(0.0, 1.0)),
        unit="share",
        ideal=level / 100,
        caveat="A very wide interval covers everything; read the Winkler score too.",
    )


def winkler(level: float) -> Measure:
    return _measure(
        f"Winkler{level:g}",
        f"Winkler score of the {level:g}% interval",
        f"mean(high - low + {2 / (1 - level / 100):g} × distance outside)",
        Mean(partial(_winkler, level), in_units=True),
        unit="data",
        caveat=MIXED_SCALES,
    )


BY_LEVEL = {"Coverage": coverage, "Winkler": winkler}
MEASURES = [
    _measure(
        "Pinball",
        "Pinball loss, averaged over a method's quantiles",
        "mean(max(p (y - q), (p - 1) (y - q))) for the p quantile q",
        Mean(_mean_pinball, in_units=True),
        unit="data",
        caveat="Comparable only between methods with the same quantiles. Large series dominate it.",
        aliases=("PinballLoss", "QuantileLoss"),
    )
]
