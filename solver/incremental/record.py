"""Writing what an incremental solver is asked, as iCNF."""

from array import array
from contextlib import suppress

from solver.errors import InputError, reason
from solver.io.outputs import check_output
from solver.io.paths import PathLike, user_path

_HEADER = b"p inccnf\n"


class Record:
    """An earlier record is replaced, and a formula is not. Whole lines are written at once."""

    def __init__(self, path: PathLike) -> None:
        is_record = False
        with suppress(OSError, TypeError), user_path(path).open("rb") as earlier:
            is_record = earlier.readline() == _HEADER
        if not is_record:
            check_output(path, "record")
        try:
            self._file = user_path(path).open("wb")
        except OSError as error:
            raise InputError(f"{path}: cannot write the record: {reason(error)}.") from None
        self._file.write(_HEADER)

    def add_clauses(self, clauses: "array[int]") -> None:
        self._file.write("".join(f"{each} " if each else "0\n" for each in clauses).encode())

    def add_query(self, assumptions: "array[int]") -> None:
        self._file.write(" ".join(["a", *map(str, assumptions), "0\n"]).encode())
        self._file.flush()

    def close(self) -> None:
        self._file.close()
