"""A result, its sentences and the shared charts."""

from planning.results.presentation import Chart, Choice, Columns, Equation, Export, Figure, Profile, Report, View

__all__ = ["Chart", "Choice", "Columns", "Equation", "Export", "Figure", "Profile", "Report", "View"]
