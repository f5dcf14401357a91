"""Arrays in, arrays out: the LP path, its HiGHS reference, the lasso path and the ridge path."""

from varlp.solvers.paths import dantzig_path

__all__ = ["dantzig_path"]
