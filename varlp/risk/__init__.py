"""How far prices might move: each stock's volatility, a portfolio's risk, its hedge, and their record."""
