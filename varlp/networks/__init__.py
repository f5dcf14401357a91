"""Networks from fits and frames: Granger edges and their evidence, and spillovers."""
