"""From prices to findings: tuning, test errors, networks, their evidence, and spillovers."""
