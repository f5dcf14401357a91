"""The compiled solver. ``sweep`` is the algorithm, and ``kernel`` is the way in from Python."""
