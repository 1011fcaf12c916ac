"""Pictures of a result, drawn on Matplotlib axes. Needs the extra `plot`."""

from mincds.extras import require_extra

require_extra("plot")

from mincds.plot.charts import history  # noqa: E402
from mincds.plot.drawing import network  # noqa: E402
from mincds.plot.evolution import front, trace, traces  # noqa: E402

__all__ = ["front", "history", "network", "trace", "traces"]
