"""Forecasts out of sample: one walk through history, one tuner, baselines, comparison and intervals."""
