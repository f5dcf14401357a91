"""The checks that all loaded data pass through: gaps, jumps, daily ranges and trading days."""
