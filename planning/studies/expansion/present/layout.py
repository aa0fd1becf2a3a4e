"""Where buses and labels go on the map."""

import numpy as np

from planning.cases import Case
from planning.runtime.caches import remembered
from planning.studies.expansion.solve.problem import Network

CANVAS = np.array([950.0, 350.0])  # about the map's size in pixels, so that distances can be judged as they look
PADDING = np.array([45.0, 26.0])
STRETCH = np.array([0.95, 1.07])  # pixels for each unit of the canvas, on a large map
PHONE = np.array([0.33, 0.8])  # the same, on a phone
BADGE = 17  # pixels that clear a badge from its line
LANDMARKS = 100  # buses whose distances give a first layout


@remembered()
def positions(case: Case) -> np.ndarray:
    """They depend on the corridors alone, never on the plan, so the map holds still."""
    given = np.column_stack([case.column("buses", "x"), case.column("buses", "y")])
    places = _by_stress(Network(case)) if np.isnan(given).any() or not np.ptp(given, axis=0).any() else given
    extent = np.ptp(places, axis=0)
    return np.where(extent > 1e-9, (places - places.min(axis=0)) / np.maximum(extent, 1e-9), 0.5) * CANVAS


def _hops(network: Network) -> np.ndarray:
    """Between every two buses. Islands are put at a middling distance."""
    count = len(network.buses)
    reach = [1 << bus for bus in range(count)]  # a bit for each bus within so many hops
    hops = np.zeros((count, count), np.float32)
    while True:
        rows = b"".join(bits.to_bytes(count // 8 + 1, "little") for bits in reach)
        beyond = np.unpackbits(
            ~np.frombuffer(rows, np.uint8).reshape(count, -1), axis=1, count=count, bitorder="little"
        )
        wider = reach.copy()
        for one, two in network.ends:
            wider[one] |= reach[two]
            wider[two] |= reach[one]
        if wider == reach:
            return np.where(beyond, hops[beyond == 0].max() / 2 + 2, hops)
        hops += beyond
        reach = wider


def _by_stress(network: Network) -> np.ndarray:
    """Stress majorisation from classical scaling: distances on the page follow the hops between buses."""
    hops = _hops(network)
    count = len(hops)
    squares = hops**2
    random = np.random.default_rng(0)
    landmarks = np.sort(random.permutation(count)[:LANDMARKS])
    among = squares[np.ix_(landmarks, landmarks)].astype(float)
    values, vectors = np.linalg.eigh((among.mean(0) + among.mean(1)[:, None] - among.mean() - among) / 2)
    axes = vectors[:, :-3:-1] / np.sqrt(values[:-3:-1].clip(0.01))
    start = (among.mean(0) - squares[:, landmarks]) @ axes / 2 + random.normal(0, 0.05, (count, 2))
    weights = np.divide(1, squares, out=np.zeros_like(squares), where=squares > 0)
    weights /= weights.sum(axis=1, keepdims=True)
    x, y = start.T.astype(np.float32)
    for _ in range(300 if count < 400 else 30):
        across = x[:, None] - x
        up = y[:, None] - y
        push = weights * (hops / np.sqrt(across * across + up * up + 1e-12) - 1)
        x += 0.9 * np.einsum("ij,ij->i", push, across)  # a whole step could swing to and fro
        y += 0.9 * np.einsum("ij,ij->i", push, up)
    return np.column_stack([x, y]).astype(float)


def clear_spot(one: np.ndarray, two: np.ndarray, taken: list[np.ndarray]) -> np.ndarray:
    """The point on a line, near its middle, that is farthest from what is drawn already. It joins `taken`."""
    shares = np.array([0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74])
    spots = one + shares[:, None] * (two - one)
    room = np.linalg.norm((spots[:, None] - np.array(taken)) * PHONE, axis=2).min(axis=1)
    taken.append(spots[np.minimum(room, 32).argmax()])
    return taken[-1]


def phone_length(one: np.ndarray, two: np.ndarray) -> float:
    return float(np.linalg.norm((two - one) * PHONE))


def badge_shift(one: np.ndarray, two: np.ndarray, taken: list[np.ndarray]) -> np.ndarray:
    """In pixels, for a badge at the last spot taken: to the emptier side, if on a phone it would hide its line."""
    along = (two - one) * PHONE
    length = phone_length(one, two)
    if not 0 < length < 3.5 * BADGE:
        return np.zeros(2)
    shifts = np.outer([1, -1], [-along[1], along[0]]) * BADGE / length
    room = np.linalg.norm((taken[-1] - np.array(taken[:-1])) * PHONE + shifts[:, None], axis=2).min(axis=1)
    shift = shifts[np.minimum(room, 1.5 * BADGE).argmax()]
    taken[-1] = taken[-1] + shift / PHONE
    return np.asarray(shift)


class Callouts:
    """Places labels one by one, each where it hides fewest others and fewest buses. The map's middle is (0, 0)."""

    TURNS = np.exp(1j * np.linspace(0, 2 * np.pi, 16, endpoint=False))
    OFFSETS = np.outer(np.arange(12, 110, 12), TURNS).reshape(-1, 1).view(float)

    def __init__(self, buses: np.ndarray) -> None:
        self._middles = buses * STRETCH
        self._halves = np.full(buses.shape, 3.0)
        self._weights = np.ones(len(buses))

    def place(self, spot: np.ndarray, letters: int) -> list[float]:
        """In pixels from the spot, rightwards and upwards."""
        half = np.array([2.6 * letters + 4, 8])
        offsets = self.OFFSETS + half * self.OFFSETS / np.linalg.norm(self.OFFSETS, axis=1)[:, None]
        middles = spot * STRETCH + offsets
        hidden = (abs(middles[:, None] - self._middles) < half + self._halves).all(axis=2) @ self._weights
        outside = (abs(middles) + half > (CANVAS / 2 + PADDING) * STRETCH).any(axis=1)
        best = (hidden + 30 * outside + np.linalg.norm(self.OFFSETS, axis=1) / 40).argmin()
        self._middles, self._halves = np.vstack([self._middles, middles[best]]), np.vstack([self._halves, half])
        self._weights = np.append(self._weights, 10)
        return list(offsets[best].tolist())
