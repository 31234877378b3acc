"""`tune solve` on several files: a row for each, in the order given. A bad one does not stop the rest."""

import contextvars
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import solver
from solver.io.interruption import catching_signals
from tuner.cli.answers import json_fields, write_json
from tuner.cli.formulas import formulas_in
from tuner.cli.output import complain, on_one_line, warn

Answer = solver.Result | str  # or what went wrong


def solve_many(
    sources: Sequence[str], solve: Callable[[solver.Formula], solver.Result], jobs: int | None, as_json: bool
) -> int:
    """Returns the exit code: 1 if a file was bad."""
    from solver.compiling.startup import load_kernel
    from solver.io.cores import available_cores

    files, failed = dict[str, str | Path | solver.InputError](), False
    for source in sources:
        try:
            files |= formulas_in(source, quiet=False)
        except solver.InputError as error:
            files[source] = error
    with catching_signals(lambda: print("[]" if as_json else "", end="")) as interruption:
        load_kernel()
        stopped = interruption.watch()

        def attempt(path: str | Path | solver.InputError) -> Answer | None:
            if isinstance(path, solver.InputError):
                return str(path)
            return None if stopped() else _attempt(path, solve)

        with ThreadPoolExecutor(jobs or available_cores()) as pool, ExitStack() as leaving:
            # If printing fails, as on a closed pipe, stop the searches. The pool would otherwise wait for them.
            leaving.callback(setattr, interruption, "abandoned", True)
            # A search learns of a signal through a context variable, which a thread does not inherit.
            answers = pool.map(
                lambda context, path: context.run(attempt, path),
                [contextvars.copy_context() for _ in files],
                files.values(),
            )
            ended = (
                (name, answer) for name, answer in zip(files, answers, strict=True) if answer is not None
            )
            for answer in (
                _printing_json(ended) if as_json else _printing_rows(ended, max(map(len, ["file", *files])))
            ):
                if isinstance(answer, str):
                    complain(answer)
                    failed = True
    return interruption.exit_code or int(failed)


def _attempt(path: str | Path, solve: Callable[[solver.Formula], solver.Result]) -> Answer:
    try:
        formula = solver.read_dimacs(path)
        warn(formula.warnings, quiet=False)
        return solve(formula)
    except solver.InputError as error:
        return str(error)
    except MemoryError:
        return f"{path}: out of memory. Try fewer --jobs."


def _printing_rows(answers: Iterator[tuple[str, Answer]], width: int) -> Iterator[Answer]:
    print(f"{'file':{width}}  answer   {'seconds':>9}  {'conflicts':>11}")
    for name, answer in answers:
        if isinstance(answer, str):
            print(f"{on_one_line(name):{width}}  ERROR", flush=True)
        else:
            seconds = answer.parse_seconds + answer.seconds
            print(
                f"{on_one_line(name):{width}}  {answer.status:7}  {seconds:9.3f}  {answer.conflicts:11}",
                flush=True,
            )
        yield answer


def _printing_json(answers: Iterator[tuple[str, Answer]]) -> Iterator[Answer]:
    print("[", end="")
    for number, (name, answer) in enumerate(answers):
        row = {"status": "ERROR", "error": answer} if isinstance(answer, str) else json_fields(answer)
        print(", " if number else "", end="")
        write_json({"file": name, **row})
        yield answer
    print("]")
