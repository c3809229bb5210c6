"""A metric PDDL planner. Start at `Task`; `Lcnf` gives a formula to the engine directly."""

from mplan._errors import Error, InputError, InternalError, UnsupportedError
from mplan._lcnf import Lcnf, LcnfSolution
from mplan._records import (
    Action,
    Change,
    Diagnostic,
    Fault,
    Location,
    Metric,
    Plan,
    Reason,
    Result,
    Revision,
    Step,
    Validation,
)
from mplan._task import Task

__all__ = [
    "Action",
    "Change",
    "Diagnostic",
    "Error",
    "Fault",
    "InputError",
    "InternalError",
    "Lcnf",
    "LcnfSolution",
    "Location",
    "Metric",
    "Plan",
    "Reason",
    "Result",
    "Revision",
    "Step",
    "Task",
    "UnsupportedError",
    "Validation",
]
