"""The per-case scores behind verdicts, whose mean is zero when there is nothing to find.

Each is reduced two ways: to a mean for each series, and to a sum for each period. Positive is worse, or too high.
"""

import numpy as np

from fcreport.measures.aggregators import Terms
from fcreport.measures.block import Errors
from fcreport.measures.measure import Measure

OVER, UNDER, MEAN_BIAS = "over", "under", "mean bias"
_LOSSES = {"linear": "absolute", "quadratic": "squared", "custom": "custom"}
_NOISE = 1e-12


def scores_for(measure: Measure) -> tuple[str, ...]:
    if measure.question == "accuracy":
        return (measure.loss,)
    return {"mean bias": (MEAN_BIAS,), "median bias": (OVER, UNDER), None: ()}[measure.question]


def score(name: str, errors: Errors) -> tuple[Terms, Terms]:
    """By row: the "mean" score, and whether any case "differs" from what it is held against. By cell: "sum" and "n"."""
    block, rows = errors.block, errors.block.rows
    counts, gaps, error = rows.counts, None, errors.total("absolute", rows)
    differs = error > 0
    if name in _LOSSES:
        loss, gaps, counts = _LOSSES[name], errors.benchmark.gaps, errors.paired_counts(rows)
        own, other = errors.paired_totals(loss, rows)
        values = errors.paired(getattr(errors, loss) - getattr(errors.benchmark, loss))
        total, scale = own - other, (own + other) / counts
        # Unequal losses settle it at once. Equal ones may come from errors of opposite sign.
        differs = np.abs(total) > _NOISE * own
        if errors is not errors.benchmark and not differs.all():
            differs |= rows.sum(np.abs(errors.paired(errors.error - errors.benchmark.error))) > _NOISE * error
    elif name == MEAN_BIAS:
        values, scale = -errors.error, rows.mean(np.abs(errors.forecast))
        # A series forecast at zero throughout is scaled by its actuals.
        total, scale = rows.sum(values), np.where(scale > 0, scale, rows.mean(block.absolute_actual))
    else:
        values = (errors.error < 0 if name == OVER else errors.error > 0) - 0.5
        total, scale = rows.sum(values), np.ones(len(rows))
    factor = np.where(scale > 0, 1 / scale, 0.0)
    cases = block.cell_counts if gaps is None else block.cell_sums(1.0 - gaps, np.ones(len(rows)))
    by_row = {"mean": np.round(total * factor / counts, 12), "differs": differs}
    return by_row, {"sum": block.cell_sums(values, factor), "n": cases}
