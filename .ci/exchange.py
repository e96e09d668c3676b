"""Results must pass between Pythons, whose PyMC, ArviZ and xarray differ.

`write DIR` fits a study of each kind, and notes its numbers beside the saved result.
`check DIR` loads each result, compares the numbers, and saves it over its own file.
"""

import hashlib
import json
import sys
from pathlib import Path

import numpy as np

import bayesfatigue as bf

MODELS = Path(__file__).resolve().parents[1] / "models"
STUDIES = ("7075-t6-reversed", "simulated-raw-tests", "alsi10mg", "h13")


def stored(result: bf.NotchResult | bf.SNResult) -> dict[str, str]:
    """A digest of the summary and of every array, exact to the last bit."""
    texts = {"summary": json.dumps(result.summary)}
    for group in result.tree.subtree:
        for name, array in group.variables.items():
            texts[f"{group.path}/{name}"] = json.dumps([array.dims, array.values.tolist()])
    return {name: hashlib.sha256(text.encode()).hexdigest() for name, text in texts.items()}


def computed(result: bf.NotchResult | bf.SNResult) -> list[float]:
    """The answer to a question that the file does not hold."""
    ask = result.design_strength if isinstance(result, bf.NotchResult) else result.design_curve
    return ask(reliability=0.95, confidence=0.8).values.ravel().tolist()


def write(folder: Path) -> None:
    for name in STUDIES:
        result = bf.read_study(MODELS / name).fit()
        result.save(folder / f"{name}.nc")
        (folder / f"{name}.json").write_text(json.dumps([stored(result), computed(result)]))


def check(folder: Path) -> None:
    for name in STUDIES:
        path = folder / f"{name}.nc"
        digests, answers = json.loads(path.with_suffix(".json").read_text())
        result = bf.load(path)
        result.save(path)
        for loaded in (result, bf.load(path)):
            np.testing.assert_equal(stored(loaded), digests)
        np.testing.assert_allclose(computed(result), answers, rtol=1e-6)
        result.report(path.with_suffix(".html"))
        print(f"{name}: equal, fitted on Python {result.summary['versions']['python']}")


if __name__ == "__main__":
    {"write": write, "check": check}[sys.argv[1]](Path(sys.argv[2]))
