"""Moving averages of the glue and of the trail's size, for the policies that react to the search."""

from solver.kernel.runtime import Longs, Struct, inline, kernel, struct


@struct
class Average(Struct):
    value: float
    count: int


@inline
def add_to_average(average: Average, sample: float, window: float) -> None:
    """An exponential average. It starts as a plain mean, so that it owes nothing to an initial value."""
    average.count += 1
    average.value += (sample - average.value) / min(float(average.count), window)


@struct
class Queue(Struct):
    """Glucose's bounded queue: the latest samples and their sum."""

    samples: Longs
    oldest: int
    total: int


@kernel
def add_to_queue(queue: Queue, sample: int, window: int) -> None:
    queue.total += sample
    if len(queue.samples) < window:
        queue.samples.append(sample)
        return
    queue.total -= queue.samples[queue.oldest]
    queue.samples[queue.oldest] = sample
    queue.oldest = queue.oldest + 1 if queue.oldest + 1 < window else 0


@inline
def mean_of(queue: Queue) -> float:
    return queue.total / len(queue.samples)


@inline
def empty_queue(queue: Queue) -> None:
    queue.samples.clear()
    queue.oldest = queue.total = 0
