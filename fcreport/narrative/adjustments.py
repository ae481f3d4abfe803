"""Sentences of the adjustments report."""

import math
from typing import Any

import pandas as pd

from fcreport.inference import verdicts as v
from fcreport.names import listing
from fcreport.narrative import verdicts as words
from fcreport.narrative.numbers import number, relative_size


def _did(row: Any) -> str:
    if row["evidence"] == v.FIRM:
        return "help" if row["verdict"] == v.BETTER else "do harm"
    return ("helped" if row["verdict"] == v.BETTER else "did harm") + " in these periods"


def headline(directions: pd.DataFrame) -> str:
    found = [f"{name.lower()} adjustments {_did(row)}" for name, row in directions.iterrows() if words.has_verdict(row)]
    return listing(found).capitalize()


def effect(name: str, row: Any) -> str:
    size = words.record(row) if math.isnan(row["value"]) else f"{words.errors_word(row)} {relative_size(row['value'])}"
    return f"{name} adjustments {_did(row) if words.has_verdict(row) else 'made no clear difference'} ({size})."


def recommendation(directions: pd.DataFrame) -> str:
    keep, stop = (directions[directions["verdict"] == verdict] for verdict in (v.BETTER, v.WORSE))
    advice = [f"Keep making {listing(keep.index).lower()} adjustments."] * bool(len(keep))
    if len(stop):
        verb = "Stop" if (stop["evidence"] == v.FIRM).all() else "Review"
        advice.append(
            f"{verb} {listing(stop.index).lower()} adjustments, except kinds that the tables below show to help."
        )
    return " ".join(advice) or "Neither direction has shown a clear gain or loss, so the data recommends no change."


def by_attribute(rows: pd.DataFrame, names: list[str]) -> str:
    found = [
        f"{verb} for {listing((names[number] for number in chosen), 4)}"
        for verdict, verb in ((v.BETTER, "helped"), (v.WORSE, "did harm"))
        if len(chosen := rows.index[rows["verdict"] == verdict])
    ]
    return f"adjustments {', and '.join(found)}" if found else "no clear gain or loss"


def gain(amount: float) -> str:
    return f"{number(abs(amount))} {'less' if amount > 0 else 'more'}" if amount else "none"
