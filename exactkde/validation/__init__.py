"""Reference values for other projects' tests, and audits of other implementations."""

from .audit import audit
from .inputs import hard_inputs
from .reference import reference_table
from .report import AuditReport

__all__ = ["AuditReport", "audit", "hard_inputs", "reference_table"]
