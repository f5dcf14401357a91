"""A portfolio's holdings, from a broker's or a fund's export or from a typed list. See docs/holdings.md.

1. ``reading`` gets the text cells, through the price reader. ``typed`` does so for a list such as AAPL:0.3.
2. ``tables`` finds the tables among the cells, by the column roles that ``headers`` knows.
3. ``positions`` sorts their rows into securities, cash and totals, and ``tickers`` names the securities.
   ``totals`` finds the rows that repeat others.
4. ``valuation`` settles units, prices and currencies, and ``weighing`` makes the weights and the notes.
"""

from varlp.data.holdings.options import QUESTIONS
from varlp.data.holdings.reading import parse_holdings, read_holdings
from varlp.data.holdings.result import Holdings

__all__ = ["QUESTIONS", "Holdings", "parse_holdings", "read_holdings"]
