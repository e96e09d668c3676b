"""What the readers of the several formats share."""

import importlib
from dataclasses import dataclass
from typing import Any

from bayesfatigue.errors import InputError
from bayesfatigue.findings import Finding, note, warning
from bayesfatigue.hints import option

EXPORT = (
    "Export the solid or plane elements with all components of the stress tensor, as VTU, VTK, "
    "CalculiX .frd or Ansys .rst."
)
DAMAGED = (
    "the file is cut short or damaged, or is not what its name says. Check that the solver "
    f"finished and that the copy is whole. {EXPORT}"
)
SHELLS = (
    "its elements are shells or beams, which hold no stress beneath their surface. Export a model "
    "of solid elements, or a solid submodel of the notch."
)
SHAPES = (
    "it holds shapes of vibration or of buckling, or another result whose stress is not that "
    "under a load. Solve a static step, and write its stress."
)
NOT_STATIC = warning(
    "not_static",
    "The result seems not to be static. One instant, one part of a harmonic response or a mode "
    "shape is not the stress under the nominal load, and Kf may be too low. Solve a static step.",
)


@dataclass(frozen=True)
class ResultFile:
    """A grid with all of its arrays, as the solver wrote them."""

    grid: Any
    findings: tuple[Finding, ...] = ()
    units: tuple[str | None, str | None] = (None, None)  # of length and stress, if the file says
    order_known: bool = False
    has_gaps: bool | None = None  # whether a stress of zero stands for none, if the file says


def library(name: str = "pyvista") -> Any:
    """A module of the extra `fe`."""
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise InputError(
            f"reading a finite-element result needs the extra 'fe' ({error}). Install it with: "
            'pip install "bayesfatigue[fe]"'
        ) from None


def chosen_step(step: int | None, steps: list[int]) -> tuple[int, list[Finding]]:
    """The stated one of the file's steps, or else its last."""
    listed = ", ".join(map(str, steps)) if len(steps) < 10 else f"{steps[0]} to {steps[-1]}"
    if step is not None and step not in steps:
        raise InputError(
            f"there is no step {step} with the stress under a load. Give {option('step')} from: "
            f"{listed}."
        )
    if len(steps) == 1:
        return steps[0], []
    if step is not None:
        return step, [note("step_stated", f"Took step {step} of the steps {listed}.")]
    text = (
        f"Of the steps {listed}, the last was taken for the one under the nominal stress. Confirm "
        f"it with {option('step', steps[-1])}, or choose another."
    )
    return steps[-1], [warning("step_guessed", text)]


def left_out(count: int) -> list[Finding]:
    text = (
        f"{count} shell, beam or point elements were left out, and their strength is not checked. "
        "If one of them may be critical, model it in solid elements."
    )
    return [warning("elements_left_out", text)] if count else []
