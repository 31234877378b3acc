"""The solver's revision: a hash of the code that decides a search. It keys stored runs.

The code is found by following imports from a few roots, so a new or moved file is never left out, and an
import that leads nowhere is an error. What is hashed is the syntax tree, so that comments, docstrings and
formatting can be edited without discarding anybody's runs.
"""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

PACKAGES = Path(__file__).parents[2]  # the folder that holds `solver`
ROOTS = (
    "solver.incremental.replay",
    "solver.problem",
    "solver.searches",
    "solver.short_search",
    "solver.kernel.text",
    "solver.kernel.runtime.compiler",
    "solver.rules.compiler.statements",
)
# Imported by the code above, but with no effect on the run that a given formula, policy and seed lead to.
NEUTRAL = (
    "solver.compiling",
    "solver.compiling.building",
    "solver.compiling.machine_code",
    "solver.compiling.revision",
    "solver.errors",
    "solver.formula",
    "solver.io.proof",
    "solver.policies.policy",
    "solver.result",
    "solver.rules.reading",
)


@cache
def revision() -> str:
    """Runs with the same revision, formula, policy and seed are equal."""
    return hash_code(ROOTS, NEUTRAL)


def hash_code(roots: Iterable[str], neutral: Iterable[str] = (), folder: Path = PACKAGES) -> str:
    """A hash of these modules and of all that they import from their own packages, but for the neutral ones."""
    trees = find_code(roots, neutral, folder)
    text = "\n".join(f"{name} {_outline(trees[name])}" for name in sorted(trees))
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def hash_tree(tree: ast.AST) -> str:
    return hashlib.sha256(_outline(tree).encode()).hexdigest()[:12]


def find_code(roots: Iterable[str], neutral: Iterable[str], folder: Path = PACKAGES) -> dict[str, ast.Module]:
    """The syntax trees that `hash_code` covers, by module."""
    waiting, trees = list(roots), {}
    packages = {name.partition(".")[0] for name in waiting}
    skipped = {_source_of(name, folder) for name in neutral}
    while waiting:
        name = waiting.pop()
        if name in trees or name.partition(".")[0] not in packages:
            continue
        if (path := _source_of(name, folder)) not in skipped:
            trees[name] = ast.parse(path.read_bytes())
            waiting += _imports(trees[name], folder)
    return trees


def _source_of(module: str, folder: Path) -> Path:
    stem = folder.joinpath(*module.split("."))
    for path in (stem.with_suffix(".py"), stem / "__init__.py"):
        if path.is_file():
            return path
    raise FileNotFoundError(f"the source of {module} is missing from {folder}; install restart-tuner again")


def _imports(tree: ast.AST, folder: Path) -> Iterator[str]:
    """The modules that statements import, at any depth."""
    for node in ast.iter_child_nodes(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module
            if (package := folder.joinpath(*node.module.split("."))).is_dir():
                names = (alias.name for alias in node.names if (package / f"{alias.name}.py").is_file())
                yield from (f"{node.module}.{name}" for name in names)
        elif not isinstance(node, ast.expr):
            yield from _imports(node, folder)


def _outline(node: object) -> str:
    """Like `ast.dump` without docstrings. Empty fields are left out, as they vary with Python's version."""
    if isinstance(node, list):
        return f"[{','.join(_outline(each) for each in node if not _is_docstring(each))}]"
    if not isinstance(node, ast.AST):
        return repr(node)
    fields = (
        f"{name}={text}"
        for name, value in ast.iter_fields(node)
        if (text := _outline(value)) not in ("None", "[]")
    )
    return f"{type(node).__name__}({','.join(fields)})"


def _is_docstring(node: object) -> bool:
    return (
        isinstance(node, ast.Expr)
        and isinstance(node.value, ast.Constant)
        and isinstance(node.value.value, str)
    )
