"""Results in, Plotly figures out. They suit light and dark backgrounds, and need no Streamlit."""
