"""The paper's experiments, run again with the same code as the dashboard."""
