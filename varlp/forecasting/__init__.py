"""Forecasts from frames: grids, rolling windows, tuning, baselines, comparison and intervals."""
