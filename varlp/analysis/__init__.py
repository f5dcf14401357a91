"""The settings, the choice of stocks, and the calls that tie data, forecasts and networks together."""
