"""Who leads whom: the edges of a fit, the null models that judge them, and their stability."""
