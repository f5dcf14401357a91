"""Step 2: a text file, workbook or Parquet file as a rectangle of text cells."""
