"""Vector autoregressions on any table of series: the estimators, and what a fit implies."""
