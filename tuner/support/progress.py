"""How a job tells of its progress. The library is silent unless it is held up; the command line subclasses this."""

from collections.abc import Iterator
from contextlib import contextmanager


class Progress:
    def note(self, text: str) -> None:
        """Something that the user should read."""

    def waiting(self, text: str) -> None:
        """What holds the job up, perhaps for ever. In silence, that would look like a hang."""
        import logging

        logging.getLogger("tuner").warning(text)

    def update(self, stage: str, done: float, total: float | None, detail: str = "") -> None:
        """How far the job has come."""


class Stage(Progress):
    """Shows a whole study as one stage of a larger job."""

    def __init__(self, progress: Progress, name: str) -> None:
        self._progress, self._name = progress, name

    def waiting(self, text: str) -> None:
        self._progress.waiting(text)

    def update(self, stage: str, done: float, total: float | None, detail: str = "") -> None:
        self._progress.update(self._name, done, total, stage.lower())


@contextmanager
def writing_report(progress: Progress) -> Iterator[None]:
    """A page that cannot be written, for whatever reason, must not cost the user the result."""
    progress.update("Writing the report", 0, None)
    try:
        yield
    except Exception as error:
        progress.note(f"warning: there is no new report: {error}")
