"""Starting the dashboard from any folder."""

from pathlib import Path

from varlp import warmup

_PACKAGE = Path(__file__).resolve().parents[1]


def launch(options: list[str]) -> None:
    """Serve the wheel's copy of the app, or the checkout's. Streamlit reads the theme from beside it."""
    warmup.start()
    from streamlit.web.cli import main as streamlit  # slow, so the compile gets a head start

    installed = _PACKAGE / "_app" / "app.py"
    streamlit(["run", str(installed if installed.is_file() else _PACKAGE.parent / "app.py"), *options])
