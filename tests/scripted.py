"""A target whose runs end as a test says."""

from contextlib import contextmanager

from tuner.runs.options import WorkerOptions
from tuner.runs.run import Request
from tuner.runs.runner import open_runner
from tuner.runs.table import RunTable
from tuner.support.progress import Progress
from tuner.targets.target import CRASH, FAILED, Measurement

SAT, UNSAT = Measurement("SAT", 1.0, 1.0, verified=True), Measurement("UNSAT", 1.0, 1.0)
BARE_SAT = Measurement("SAT", 1.0, 1.0)


def failed(kind=CRASH):
    return Measurement(FAILED, 0.01, 0.01, detail="the disk is full", failure=kind)


class Scripted:
    """The baseline is "base". `behaviour(policy, cap)` gives each run's measurement."""

    name, revision, is_builtin, floor = "scripted", "r", False, 1e-9
    behaviour = None  # kept in the class, so that a pickled copy on a worker in this process sees it

    def policy(self, text):
        return "base"

    def command(self, policy, seed, path):
        return [policy, path]

    def start(self):
        pass

    def prepare(self, formula, interrupted):
        return formula

    def restrict(self, prepared, cube):
        return prepared

    def run(self, prepared, policy, seed, cap, interrupted):
        return Scripted.behaviour(policy, cap)


class Notes(Progress):
    def __init__(self):
        self.notes = []

    def note(self, text):
        self.notes.append(text)

    waiting = note


@contextmanager
def scripted(behaviour, instances, earlier=(), scheduler=None, progress=None, clock=None):
    Scripted.behaviour, target = behaviour, Scripted()
    table, options = RunTable(target, earlier), WorkerOptions(1, scheduler)
    with open_runner(target, table, instances, options, progress or Progress(), clock) as runner:
        yield runner


def make(runner, policy, instance, seed=1, cap=10.0):
    return runner.submit(Request(policy, instance, seed, cap, "race")).result(timeout=30)
