"""What every study is made of, and everything that is written once against that: results, sentences, shared charts."""

from planning.study.parts import Chart, Choice, Columns, Equation, Figure, Preset, Profile, Published, Study, View

__all__ = ["Chart", "Choice", "Columns", "Equation", "Figure", "Preset", "Profile", "Published", "Study", "View"]
