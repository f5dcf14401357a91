"""Whose shocks reach whom: connectedness, by band and through time, and impulse responses."""
