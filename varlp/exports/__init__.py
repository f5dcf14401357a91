"""An analysis as files: CSV tables, GraphML and an HTML report."""
