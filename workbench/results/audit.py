"""An audit as the variables of a result, and in words."""

import numpy as np
import xarray as xr

from workbench.results.dataset import Variables, described
from workbench.solvers.verification import Audit

RATIO = "largest residual of the audit over its limit"


def audit_variables(audit: Audit) -> Variables:
    names, residuals, limits, units, _ = zip(*audit.checks, strict=True)
    return {
        "check": described("check", np.array(names, object), "1", "check of the audit"),
        "audit_residual": described("check", residuals, "1", "residual, in audit_unit"),
        "audit_limit": described("check", limits, "1", "largest residual allowed, in audit_unit"),
        "audit_unit": described("check", np.array(units, object), "1", "unit of the check"),
    }


def audit_facts(result: xr.Dataset) -> dict[str, str]:
    """The audit's line of a summary; empty for a result that was saved before audits existed."""
    if "audit_residual" not in result:
        return {}
    ratios = result["audit_residual"].values / result["audit_limit"].values
    nearest = f"{result['check'].values[ratios.argmax()]}, at {ratios.max():.0%} of its limit"
    passed = f"{np.count_nonzero(ratios <= 1)} of {len(ratios)} independent checks passed"
    return {"Audited": f"{passed}; the closest is {nearest}"}
