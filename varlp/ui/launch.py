"""Starting the dashboard from any folder."""

import signal
import sys
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def launch(options: list[str]) -> None:
    """Serve the wheel's copy of the app, or the checkout's. Streamlit reads the theme from beside it."""
    from streamlit.web.cli import main as streamlit

    signal.signal(signal.SIGINT, lambda *_: sys.exit(0))  # Ctrl+C is the usual end, and no failure
    installed = _PACKAGE / "_app" / "app.py"
    streamlit(["run", str(installed if installed.is_file() else _PACKAGE.parent / "app.py"), *options])
