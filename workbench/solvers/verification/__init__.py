"""The audit: a flight's samples against its mission, with nothing taken from a solver."""

from workbench.solvers.verification.auditor import Auditor
from workbench.solvers.verification.checks import Audit, Check

__all__ = ["Audit", "Auditor", "Check"]
