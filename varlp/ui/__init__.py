"""The shell, controls and sections that the pages are made of. Only this package imports Streamlit."""
