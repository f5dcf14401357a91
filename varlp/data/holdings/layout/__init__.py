"""Where the holdings are: the sheets, their tables, and the role of each column."""
