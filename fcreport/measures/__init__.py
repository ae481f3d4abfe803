"""Study -> per-series summaries -> figures across series. `catalogue` lists the measures, a file a family."""
