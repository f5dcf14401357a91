"""Step 3: what cells spell: dates, numbers, tickers and the words in headers."""
