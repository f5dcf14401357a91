"""Start the dashboard with ``streamlit run app.py``.

Streamlit imports this file to get the server, and then runs it as a script to draw the Overview.
"""

import streamlit as st

if __name__ == "__main__":
    from varlp.ui.sections import overview

    overview.draw()
else:
    from varlp.ui import startup

    app = st.App(__file__, **startup.begin())
