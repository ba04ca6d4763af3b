"""An order of visits that looks random, needs no memory, and repeats from run to run.

Searches that go over the jobs in turns use it, so that no fixed order biases them. Stepping by s
modulo n visits each of n items once, provided that s and n have no common factor.
"""

import math

GOLDEN = 0.381966  # 2 less the golden ratio. Modulo 1, its multiples spread evenly.


def stride(turn: int, size: int) -> int:
    """Pick a step that visits all of ``range(size)``, in another order for each turn."""
    share = (GOLDEN * (turn + 1) ** 2) % 1
    step = 1 + int(share * size)
    while math.gcd(step, size) != 1:
        step += 1
    return step
