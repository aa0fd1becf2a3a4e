"""What a study declares of a ready workshop: a bundled case, a role for each stakeholder, and a timetable."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Role:
    """`goals` are where its sliders start: an aspiration and a tolerance for each goal in use."""

    name: str
    brief: str
    gives_way: str
    goals: Mapping[str, float]


@dataclass(frozen=True)
class Surprise:
    """News that the leader reveals between rounds. From then on, the room's case has these `drivers`."""

    story: str
    drivers: Mapping[str, Any]


@dataclass(frozen=True)
class Workshop:
    """A room keeps its own copy, so that it outlives a change here. `steps` are minutes, and what to do in them."""

    title: str
    case_name: str
    changes: Mapping[str, Any]
    story: str
    roles: tuple[Role, ...]
    steps: tuple[tuple[int, str], ...]
    questions: tuple[str, ...]
    surprise: Surprise | None = None

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> "Workshop":
        parts: dict[str, Any] = {
            "roles": tuple(Role(**role) for role in stored["roles"]),
            "steps": tuple(map(tuple, stored["steps"])),
            "questions": tuple(stored["questions"]),
            "surprise": Surprise(**stored["surprise"]) if stored.get("surprise") else None,
        }
        return cls(**{**stored, **parts})

    @property
    def minutes(self) -> int:
        return sum(minutes for minutes, _ in self.steps)

    def role(self, name: str | None) -> Role | None:
        return next((role for role in self.roles if role.name == name), None)


def linear_goals(**goals: tuple[float, float]) -> dict[str, float]:
    """From each goal's aspiration and tolerance."""
    return {
        f"{name}.{part}": float(value)
        for name, pair in goals.items()
        for part, value in zip(("aspiration", "tolerance"), pair)
    }
