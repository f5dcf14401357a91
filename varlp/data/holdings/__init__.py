"""A portfolio's holdings, from a broker's or a fund's export or from a typed list. See docs/holdings.md.

``reading`` runs the steps in order:

1. The price reader turns a file into text cells. ``typed`` does so for a list such as AAPL:0.3.
2. ``layout`` finds the sheets and tables that list holdings, and the role of each column.
3. ``rows`` sorts their rows into securities, cash and totals, and ``tickers`` names the securities.
4. ``amounts`` settles whether bare numbers are weights, shares or money.
5. ``weighing`` values the positions and makes the weights, and ``notes`` says what was understood.
"""

from varlp.data.holdings.options import QUESTIONS
from varlp.data.holdings.reading import parse_holdings, read_holdings
from varlp.data.holdings.weighing import Holdings

__all__ = ["QUESTIONS", "Holdings", "parse_holdings", "read_holdings"]
