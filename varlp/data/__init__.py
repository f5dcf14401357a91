"""Prices: where they come from, how they are checked, and the series made from them."""
