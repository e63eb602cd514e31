"""Running tests. The command line and the console both call this, and nothing here prints (docs/running.md)."""

from soilrig.link.orders import order
from soilrig.running.control import status
from soilrig.running.live import Gauge, Live
from soilrig.running.series import Outcome, Run, run

__all__ = ["Gauge", "Live", "Outcome", "Run", "order", "run", "status"]
