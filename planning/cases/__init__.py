"""A case: its declared fields, and the checks on its tables and settings."""

from planning.cases.case import Case
from planning.cases.errors import CaseError, Problem
from planning.cases.fields import Field, GoalSpec, Schema, Table

__all__ = ["Case", "CaseError", "Field", "GoalSpec", "Problem", "Schema", "Table"]
