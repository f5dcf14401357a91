"""Step 5: each table's prices as a frame of dates × stocks, and all the tables on one calendar."""
