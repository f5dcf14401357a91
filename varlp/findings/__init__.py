"""Every sentence and display table, worded alike on the pages, in the report and in the terminal."""
