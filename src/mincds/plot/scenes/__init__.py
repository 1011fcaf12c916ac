"""What a picture or a map shows, whether of a plan, an audit or a verdict. Nothing here draws."""

from mincds.plot.scenes.audits import of_audit
from mincds.plot.scenes.plans import of_result
from mincds.plot.scenes.scene import LOOKS, Look, Place, Scene
from mincds.plot.scenes.verdicts import of_verdict

__all__ = ["LOOKS", "Look", "Place", "Scene", "of_audit", "of_result", "of_verdict"]
