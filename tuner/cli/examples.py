"""The examples at the foot of each command's help."""

EXAMPLES = {
    "study": (
        "tune --family velev-pipe",
        "tune --family benchmarks/ --time 600 --out my-study",
        "tune solve formula.cnf --policy my-study/policy.json",
        "tune compare --family benchmarks/ default modern luby:unit=32",
    ),
    "solve": (
        "tune solve formula.cnf",
        "tune solve formula.cnf --policy my-study/policy.json --time 60",
        "tune solve formula.cnf --policy luby:unit=32 --proof proof.drat",
        "tune solve formula.cnf --selector",
        "tune solve formula.cnf --policy 'modern + local-search:share=0.2' --jobs 2",
        "tune solve benchmarks/ --policy modern --jobs 2",
    ),
    "compare": (
        "tune compare --family benchmarks/ default modern luby:unit=32 --report compared.html",
        "tune compare --family benchmarks/ default my-study/policy.json --seeds 5 --csv",
        "tune compare --family benchmarks/ default 'luby:unit=1..1024/6,scope=global|local' --report swept.html",
        "tune compare --family benchmarks/ my-study kissat cadical",
        "tune compare --family benchmarks/ --solver minisat -- default '-no-luby -rinc=1.5'",
    ),
    "tournament": (
        "tune tournament --family benchmarks/ --time 600",
        "tune tournament --family benchmarks/ --time 600 luby luby:scope=local streak.py --latex",
    ),
    "report": ("tune report my-study",),
    "export": (
        "tune export my-study --to script",
        "tune export my-study --to minisat",
        "tune export luby:unit=32 --to kissat --verify benchmarks/",
    ),
    "predict": (
        "tune predict formula.cnf --out predicted.json",
        "tune predict benchmarks/ --selector selector.json --json",
    ),
    "features": ("tune features formula.cnf", "tune features benchmarks/ --csv"),
    "train": ("tune train --family benchmarks/ --time 600 --out selector.json",),
    "schedule": (
        "tune schedule luby:unit=32 --count 15",
        "tune schedule geometric:first=100,factor=1.5 --json",
    ),
    "presets": ("tune presets", "tune presets --json"),
    "families": ("tune families", "tune families velev-pipe --write formulas/"),
}


def examples(command: str) -> str | None:
    lines = EXAMPLES.get(command)
    return "Examples:\n\n\b\n" + "\n".join(lines) if lines else None  # \b stops reflowing
