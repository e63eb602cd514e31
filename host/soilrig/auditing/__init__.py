"""The audit of a sheet's logs: their integrity, each decision of the board, and the standard's tolerances."""

from soilrig.auditing.audit import Audit, LogAudit, verify

__all__ = ["Audit", "LogAudit", "verify"]
