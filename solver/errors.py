"""The error for anything that a user can put right, and help in wording it."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause."""


class FormulaWarning(UserWarning):
    """A formula was read, but its file is irregular."""


class WrongModelError(RuntimeError):
    def __init__(
        self, message: str = "the solver's model does not satisfy the formula. Please report this fault."
    ) -> None:
        super().__init__(message)


def suggestion(word: str, known: Iterable[str]) -> str:
    """What to say after a word that is not known: the nearest that is, or else all of them."""
    import difflib

    names = list(known)
    nearest = difflib.get_close_matches(word.lower(), names, n=1)
    return f'Did you mean "{nearest[0]}"?' if nearest else f"Choose from: {', '.join(names)}."


def check_version(path: object, version: object, newest: int, advice: str = "") -> None:
    """Of a stored format. `advice` says how to give a version, in a file that people write."""
    if type(version) is not int or version < 1:
        raise InputError(f'{path}, key "version": {advice or f"expected a whole number, such as {newest}"}.')
    if version > newest:
        raise InputError(
            f"{path}: version {version} is newer than this release reads. Upgrade restart-tuner."
        )


def reason(error: OSError) -> str:
    """The system's words for a failure, fit to follow a colon."""
    text = error.strerror or str(error)
    return text[:1].lower() + text[1:]
