"""Summaries -> tests, intervals and verdicts. docs/verdicts.md explains the reasoning."""
