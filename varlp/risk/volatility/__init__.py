"""Each stock's variance: the terms, the regression that pools them, and the forecast made from it."""
