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
    counts, gaps = rows.counts, None
    if name in _LOSSES:
        own, other = (errors.paired(getattr(one, _LOSSES[name])) for one in (errors, errors.benchmark))
        counts, values = errors.paired_counts(rows), own - other
        scale = (rows.sum(own) + rows.sum(other)) / counts
        distance = errors.paired(errors.error - errors.benchmark.error)
        differs = rows.sum(np.abs(distance, out=distance)) > _NOISE * rows.sum(errors.absolute)
        gaps = errors.benchmark.gaps
    elif name == MEAN_BIAS:
        values, scale = -errors.error, rows.mean(np.abs(errors.forecast))
        # A series forecast at zero throughout is scaled by its actuals.
        scale = np.where(scale > 0, scale, rows.mean(block.absolute_actual))
        differs = rows.sum(errors.absolute) > 0
    else:
        values = (errors.error < 0 if name == OVER else errors.error > 0) - 0.5
        scale, differs = np.ones(len(rows)), rows.sum(errors.absolute) > 0
    factor = np.where(scale > 0, 1 / scale, 0.0)
    mean = np.round(rows.sum(values) * factor / counts, 12)
    cases = block.cell_counts if gaps is None else block.cell_sums(1.0 - gaps, np.ones(len(rows)))
    return {"mean": mean, "differs": differs}, {"sum": block.cell_sums(values, factor), "n": cases}
