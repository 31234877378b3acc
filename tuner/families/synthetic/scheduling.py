"""Job, flow and open shops in the order encoding (Crawford and Baker 1994; Tamura and others 2009)."""

from dataclasses import dataclass
from itertools import combinations

from .circuit import FALSE, TRUE, Circuit
from .dice import Dice


@dataclass(frozen=True)
class Task:
    job: int
    machine: int
    duration: int


@dataclass(frozen=True)
class Start:
    """When a task starts: `steps[n]` says that it has started by time `earliest + n`."""

    earliest: int
    steps: list[int]

    def by(self, time: int) -> int:
        offset = time - self.earliest
        return FALSE if offset < 0 else self.steps[offset] if offset < len(self.steps) else TRUE


def tasks(shop: str, jobs: int, machines: int, seed: int) -> list[Task]:
    """Job by job, each in the order of its route. An open shop ignores that order."""
    dice = Dice(seed)
    if shop == "open":
        rows = _balanced(dice, jobs, machines)
        return [Task(job, machine, time) for job, row in enumerate(rows) for machine, time in enumerate(row)]
    routes = [dice.shuffled(range(machines)) if shop == "job" else range(machines) for _ in range(jobs)]
    return [Task(job, machine, dice.between(1, 9)) for job, route in enumerate(routes) for machine in route]


def _balanced(dice: Dice, jobs: int, machines: int) -> list[list[int]]:
    """Unequal durations that give all jobs one length and all machines one load, so none is the bottleneck."""
    rows = [[12] * machines for _ in range(jobs)]
    for _ in range(4 * jobs * machines):
        (a, b), (x, y) = dice.distinct(2, jobs), dice.distinct(2, machines)
        moved = dice.below(min(rows[a][x], rows[b][y]))
        for job, less, more in ((a, x, y), (b, y, x)):
            rows[job][less] -= moved
            rows[job][more] += moved
    return rows


def timetable(circuit: Circuit, work: list[Task], makespan: int, *, routed: bool) -> list[Start]:
    """Require that all work ends by `makespan`, with no job or machine doing two things at once."""
    starts = []
    for index, task in enumerate(work):
        before = sum(other.duration for other in work[:index] if routed and other.job == task.job)
        after = sum(other.duration for other in work[index + 1 :] if routed and other.job == task.job)
        starts.append(_start(circuit, before, makespan - after - task.duration))
    for (i, a), (j, b) in combinations(enumerate(work), 2):
        if routed and a.job == b.job:
            if j == i + 1:
                _precede(circuit, TRUE, starts[i], a.duration, starts[j])
        elif a.job == b.job or a.machine == b.machine:
            first = circuit.fresh()
            _precede(circuit, first, starts[i], a.duration, starts[j])
            _precede(circuit, -first, starts[j], b.duration, starts[i])
    return starts


def _start(circuit: Circuit, earliest: int, latest: int) -> Start:
    start = Start(earliest, circuit.inputs(latest - earliest))
    if latest < earliest:
        circuit.require()
    for time in range(earliest, latest):
        circuit.require(-start.by(time), start.by(time + 1))
    return start


def _precede(circuit: Circuit, condition: int, first: Start, duration: int, second: Start) -> None:
    for time in range(second.earliest, second.earliest + len(second.steps) + 1):
        circuit.require(-condition, -second.by(time), first.by(time - duration))


def encode(shop: str, jobs: int, machines: int, makespan: int, seed: int) -> Circuit:
    circuit = Circuit()
    timetable(circuit, tasks(shop, jobs, machines, seed), makespan, routed=shop != "open")
    return circuit
