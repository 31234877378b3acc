"""A clock that counts the built-in solver's ticks, so that `--time` buys the same work on every machine.

Run as a script, this is `tune` on that clock. Give such a command `--jobs=1`: all workers' ticks are added up.
"""

from types import SimpleNamespace

import pytest

from solver.search import TICKS_PER_SECOND, Search
from tuner.support import clock

CALL_SECONDS = 0.003  # for the tuner's own work, or a budget would buy trivial runs without end


def use_work_clock(patch: pytest.MonkeyPatch) -> None:
    seconds, advance, start = [0.0], Search.advance, clock.Clock.__init__

    def counted(search, **limits):
        before, status = search.ticks, advance(search, **limits)
        seconds[0] += CALL_SECONDS + (search.ticks - before) / TICKS_PER_SECOND
        return status

    patch.setattr(Search, "advance", counted)
    patch.setattr(clock, "time", SimpleNamespace(monotonic=lambda: seconds[0]))
    patch.setattr(clock.Clock, "__init__", lambda self, started=None: start(self))


if __name__ == "__main__":
    from tuner.cli import main

    use_work_clock(pytest.MonkeyPatch())
    main()
