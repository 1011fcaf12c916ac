"""The numbers of iterations that the paper uses. Its logarithm is the natural one."""

import math
from collections.abc import Callable

NAMED_ITERATIONS: dict[str, Callable[[int], int]] = {
    "nlogn": lambda n: math.ceil(n * math.log(n)),
    "n2": lambda n: n * n,
    "n2logn": lambda n: math.ceil(n * n * math.log(n)),
    "n3": lambda n: n * (n - 1) * (n - 2),
}


def iterations_for(wanted: int | str | None, vertices: int, is_global: bool = False) -> int:
    """The iterations that a number or a name stands for. None stands for the paper's bound."""
    if wanted is None:  # Theorem 4.2, and Remark 4.3 for GSEMO
        return math.ceil(math.e * NAMED_ITERATIONS["n3"](vertices)) if is_global else NAMED_ITERATIONS["n3"](vertices)
    return NAMED_ITERATIONS[wanted](vertices) if isinstance(wanted, str) else wanted
