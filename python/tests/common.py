import json
import random
from pathlib import Path

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"


def spec(name):
    return (EXAMPLES / f"{name}.undom").read_text()


def data(name):
    return json.loads((EXAMPLES / f"{name}.json").read_text())


def endless_tour():
    """Data for round-trip.undom that has solutions at once, and no proof within any test's time."""
    rng = random.Random(1)
    points = [complex(rng.randrange(1000), rng.randrange(1000)) for _ in range(120)]
    return {"travel": [[round(abs(a - b)) for b in points] for a in points], "depot": 0}
