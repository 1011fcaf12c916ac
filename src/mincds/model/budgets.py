"""The numbers of iterations that the paper uses. Its logarithm is the natural one."""

import math
from collections.abc import Callable

BUDGETS: dict[str, Callable[[int], int]] = {
    "nlogn": lambda n: math.ceil(n * math.log(n)),
    "n2": lambda n: n * n,
    "n2logn": lambda n: math.ceil(n * n * math.log(n)),
    "n3": lambda n: n * (n - 1) * (n - 2),
}


def iterations_for(budget: int | str | None, vertices: int, is_global: bool = False) -> int:
    if budget is None:  # Theorem 4.2, and Remark 4.3 for GSEMO
        return math.ceil(math.e * BUDGETS["n3"](vertices)) if is_global else BUDGETS["n3"](vertices)
    return BUDGETS[budget](vertices) if isinstance(budget, str) else budget
