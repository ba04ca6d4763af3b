"""An order of visits that looks random, needs no memory, and repeats from run to run."""

import math

GOLDEN = 0.381966  # Its multiples spread evenly over the unit interval.


def stride(turn: int, size: int) -> int:
    """Pick a step that visits all of ``range(size)``, in another order for each turn."""
    step = 1 + int((GOLDEN * (turn + 1) ** 2) % 1 * size)
    while math.gcd(step, size) != 1:
        step += 1
    return step
