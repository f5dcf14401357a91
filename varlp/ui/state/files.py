"""The uploaded price files that the URL names, and how they read."""

from collections.abc import Sequence
from typing import Any

from varlp.data.files import AmbiguousFile, Reading, read_files
from varlp.data.series import SERIES
from varlp.errors import VarlpError
from varlp.ui.state import params, session
from varlp.ui.state.browser_store import Upload


class NoPrices(VarlpError):
    """The URL names a source that has nothing to give yet."""


def uploads() -> tuple[Upload, ...]:
    return session.uploads_of(params.UPLOAD)


def keep(files: Sequence[Upload]) -> None:
    """Use these uploads. The URL also goes on naming a link's files that are still missing."""
    awaited = missing()
    session.keep_uploads(params.UPLOAD, files)
    params.FILES.set(list(dict.fromkeys([*(upload.name for upload in files), *awaited])))


def missing() -> list[str]:
    """The files that the link names, but that this server does not have."""
    return [name for name in params.FILES.get() if name not in {upload.name for upload in uploads()}]


def reads_table() -> bool:
    """Whether the data are uploads that the chosen series takes as they are, not as prices."""
    return params.SOURCE.get() == "files" and SERIES[params.SERIES_KIND.get()].table


def reading() -> Reading:
    """The uploaded files, read with the user's answers to any questions about them."""
    held = uploads()
    if not held and (names := ", ".join(missing())):
        raise NoPrices(f"This view used files that are not on this server; upload them again: {names}.")
    if not held:
        raise NoPrices("No file has been uploaded yet; add one or more.")
    answers = _answers()
    return session.cached("reading", (held, answers), lambda: read_files(map(Upload.open, held), **answers))


def faults_by_file() -> dict[int, str]:
    """Why each upload that cannot be read by itself fails, by its position."""

    def find() -> dict[int, str]:
        faults = {}
        for number, upload in enumerate(uploads()):
            try:
                read_files([upload.open()], **_answers())
            except AmbiguousFile:
                continue
            except VarlpError as error:
                faults[number] = str(error)
        return faults

    return session.cached("faults", (uploads(), _answers()), find)


def _answers() -> dict[str, Any]:
    return {option: param.get() for option, param in params.ANSWERS.items()} | {"as_table": reads_table()}
