"""A notch study's strengths, from what its result stores."""

import xarray as xr

from bayesfatigue.figures import Row
from bayesfatigue.storage.datasets import chains_joined, tests_from
from bayesfatigue.strength.notches import Notches


def restored_notches(tree: xr.DataTree, summary: Row, study: Row) -> Notches:
    predictions = chains_joined(tree["predictions"]) if "predictions" in tree else {}
    curves = [
        tests_from(node)
        for name, node in tree.children.items()
        if name.startswith("tests_") and not node.attrs.get("staircase")
    ]
    return Notches(summary, predictions, curves)
