"""Solvers on plain arrays: the LP (Dantzig selector), lasso and ridge, each for a whole grid of penalties.

``dantzig_path`` is public:

>>> from varlp import solvers
>>> solvers.dantzig_path([[1.0]], [0.9], [0.5]).round(6).tolist()
[[[0.4]]]
"""

from varlp.solvers.paths import dantzig_path

__all__ = ["dantzig_path"]
