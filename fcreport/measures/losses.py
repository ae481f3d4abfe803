"""The loss that a user supplies for AvgRelP."""

from functools import partial
from typing import Any

import numpy as np

from fcreport.errors import InputError
from fcreport.measures.block import Loss


def pinball(probability: float, actual: np.ndarray, forecast: np.ndarray) -> np.ndarray:
    error = actual - forecast
    return np.maximum(probability * error, (probability - 1) * error)


def _power(exponent: float, actual: np.ndarray, forecast: np.ndarray) -> np.ndarray:
    return np.abs(actual - forecast) ** exponent


def _checked(loss: Loss, actual: np.ndarray, forecast: np.ndarray) -> np.ndarray:
    values = np.asarray(loss(actual.copy(), forecast.copy()), dtype=np.float64)
    if values.shape != actual.shape or not ((np.isfinite(values) & (values >= 0)) | np.isnan(forecast)).all():
        raise InputError(
            "custom_loss must take arrays (actual, forecast) and return one finite loss of 0 or more for each case."
        )
    return values


def custom_loss(given: Any) -> Loss | None:
    if given is None or callable(given):
        return given and partial(_checked, given)
    kind, _, text = str(given).lower().partition(":")
    try:
        number = float(text)
    except ValueError:
        number = np.nan
    if kind == "pinball" and 0 < number < 1:
        return partial(pinball, number)
    if kind == "power" and 0 < number < np.inf:
        return partial(_power, number)
    raise InputError(
        f"--custom-loss cannot be {given!r}. Use pinball:P with P between 0 and 1, or power:K with K above 0."
    )
