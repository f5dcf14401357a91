"""A table's rows as positions, without those that only repeat others."""
