import time
from statistics import median


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def side_by_side(ours, baseline, rounds):
    """Medians of turns taken one after the other, so that a busy moment slows both. The first turn warms up."""
    pairs = [(seconds(ours), seconds(baseline)) for _ in range(rounds + 1)][1:]
    return median(first for first, _ in pairs), median(second for _, second in pairs)
