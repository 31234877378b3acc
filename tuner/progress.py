"""How a job tells of its progress. The library is silent; the command line subclasses this."""


class Progress:
    def note(self, text: str) -> None:
        """Something that the user should read."""

    def update(self, stage: str, done: float, total: float | None, detail: str = "") -> None:
        """How far the job has come."""
