"""Writing the kernel's buffered proof as DRAT text."""

from typing import IO

import numpy as np
from numpy.typing import NDArray

from solver.io.dimacs import write_lines
from solver.kernel.proof import DELETE, END_OF_LINE, FIRST_LITERAL, Proof
from solver.kernel.text import DELETION


class ProofWriter:
    """Drains one kernel's buffer into a file, under the input's own variable numbers."""

    def __init__(self, buffer: Proof, file: IO[bytes] | None, numbers: NDArray[np.int32]) -> None:
        self._buffer, self._file = buffer, file
        buffer.wanted = file is not None
        self.renumber(numbers)

    def renumber(self, numbers: NDArray[np.int32]) -> None:
        """Say which of the input's variables each of the kernel's is."""
        if self._file is not None:
            self._meanings = np.zeros(FIRST_LITERAL + 2 * len(numbers), np.int32)
            self._meanings[DELETE] = DELETION
            self._meanings[FIRST_LITERAL::2] = numbers
            self._meanings[FIRST_LITERAL + 1 :: 2] = -numbers

    def flush(self) -> None:
        if self._file is not None:
            self.write(self.take())

    def take(self) -> NDArray[np.int32]:
        """Empty the buffer, and return its lines for `write`."""
        words = self._buffer.words.copy()
        self._buffer.words.clear()
        return self.translated(words)

    def translated(self, words: NDArray[np.uint32]) -> NDArray[np.int32]:
        return self._meanings[words] if len(words) else np.empty(0, np.int32)

    def write(self, lines: NDArray[np.int32]) -> None:
        if self._file is not None:
            write_lines(lines, self._file)

    def add_units(self, literals: NDArray[np.uint32]) -> None:
        if self._file is not None:
            words = np.column_stack([FIRST_LITERAL + literals, np.full_like(literals, END_OF_LINE)])
            self.write(self._meanings[words.ravel()])
