"""The parametric simplex solver, compiled by numba.

``kernel`` is the entry point from Python and ``sweep`` is the algorithm. It keeps a ``basis``, reads rows of
the ``gram`` matrix, chooses pivots by ``ratio_tests`` and checks each solution with ``certificate``.
``linalg``, ``simd`` and ``pointers`` are its low-level loops; ``jit`` and ``cache`` compile and store it.
"""
