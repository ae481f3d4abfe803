"""Sentences of the FEW reports that are about more than one row."""

from typing import Any

import pandas as pd

from fcreport.analyses.ranking import Ranking
from fcreport.inference import verdicts as v
from fcreport.names import counted, listing
from fcreport.narrative import verdicts as words

NAME = {"linear": "FEW-L1", "quadratic": "FEW-L2"}
OTHER_WORKFLOW = {"linear": "--workflow l2", "quadratic": "--workflow l1"}
_DECLARED = {
    "median": "medians",
    "mean": "means",
    "back-transformed": "back-transformed from logs or the like, which makes them medians",
}


def mismatch(loss: str, declared: str | None) -> str | None:
    if declared is None or (declared == "mean") == (loss == "quadratic"):
        return None
    other = "quadratic" if loss == "linear" else "linear"
    return (
        f"The forecasts are declared to be {_DECLARED[declared]}. On skewed data {NAME[loss]} makes such forecasts look "
        f"biased and less accurate than they are. Use {NAME[other]}, with {OTHER_WORKFLOW[loss]}."
    )


def suitability(loss: str, declared: str | None) -> str:
    if declared:
        return f"The forecasts are declared to be {_DECLARED[declared]}, so {NAME[loss]} suits them."
    own, other = ("medians", "means") if loss == "linear" else ("means", "medians")
    return (
        f"The forecasts were not declared to be medians or means, so this report takes them as {own}. If they are "
        f"{other}, use {OTHER_WORKFLOW[loss]}. Declare them with --forecast-type to have this checked."
    )


def best_method(ranking: Ranking, limit: int = 30) -> str:
    best, level, behind = ranking.best, ranking.level_with_best, ranking.behind(ranking.best)
    count = len(ranking.mean_ranks)
    firm = all(evidence == v.FIRM for evidence in behind.values())
    if not behind:
        others = listing(level) if len(level) <= 2 else f"any of the other {len(level)}"
        return f"No method is clearly the best: {best} comes first, but cannot be told from {others}."
    if not level:
        return (
            f"{best} is the most accurate of the {count} methods."
            if firm
            else (f"{best} was the most accurate of the {count} methods in these periods.")
        )
    rest = "the remaining one" if len(behind) == 1 else f"the other {len(behind)}"
    ahead = f"It is better than {rest}." if firm else f"It was better than {rest} in these periods."
    return f"{best} comes first of the {count} methods, but {listing(level, limit)} cannot be told from it. {ahead}"


def among_methods(rows: Any, benchmark: str) -> str:
    """A figure's title for one measure across several methods."""
    is_accuracy = rows["measure"].iloc[0] in ("AvgRelMAE", "AvgRelMSE")
    verdicts = (v.BETTER, v.WORSE) if is_accuracy else (v.TOO_HIGH, v.TOO_LOW)
    found = [
        f"{words.tally(rows, verdict, 'method')} {verdict}"
        for verdict in verdicts
        if (rows["verdict"] == verdict).any()
    ]
    if not found:
        return f"No method differs clearly from {benchmark}" if is_accuracy else "No method is clearly biased"
    return (
        f"Against {benchmark}: {listing(found)}"
        if is_accuracy
        else f"Of {counted(len(rows), 'method')}: {listing(found)}"
    )


def among_slices(rows: pd.DataFrame, noun: str, preposition: str = "in") -> str:
    """One method's accuracy verdicts over slices."""
    method, other = rows["method"].iloc[0], rows["against"].iloc[0]
    found = [
        f"{verdict} than {other} {preposition} {words.tally(rows, verdict, noun)}"
        for verdict in (v.BETTER, v.WORSE)
        if (rows["verdict"] == verdict).any()
    ]
    if not found:
        return f"{method} does not differ clearly from {other} {preposition} any one {noun}"
    return f"{method} was {listing(found)}, out of {len(rows)}"
