"""Step 4: where the header and the dates are, and which cells hold which stock's prices."""
