"""Bayesian fatigue design: critical distances and P-S-N curves. Describe, fit, ask."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bayesfatigue.bayes.fatigue_life import FatigueLife
    from bayesfatigue.data.paths import read_path
    from bayesfatigue.data.specimens import read_tests
    from bayesfatigue.errors import InputError
    from bayesfatigue.results.comparison import compare
    from bayesfatigue.results.loading import load
    from bayesfatigue.results.notch import NotchResult
    from bayesfatigue.results.result import SNResult
    from bayesfatigue.study.files import read_study, run_study
    from bayesfatigue.study.notch import NotchModel
    from bayesfatigue.study.sn import SNModel, StaircaseModel
    from bayesfatigue.validation.coverage import coverage

__all__ = [
    "FatigueLife",
    "InputError",
    "NotchModel",
    "NotchResult",
    "SNModel",
    "SNResult",
    "StaircaseModel",
    "compare",
    "coverage",
    "load",
    "read_path",
    "read_study",
    "read_tests",
    "run_study",
]

# Each name is imported when it is first used, so that the command line starts quickly.
_HOMES = {
    "FatigueLife": "bayes.fatigue_life",
    "InputError": "errors",
    "NotchModel": "study.notch",
    "NotchResult": "results.notch",
    "SNModel": "study.sn",
    "SNResult": "results.result",
    "StaircaseModel": "study.sn",
    "compare": "results.comparison",
    "coverage": "validation.coverage",
    "load": "results.loading",
    "read_path": "data.paths",
    "read_study": "study.files",
    "read_tests": "data.specimens",
    "run_study": "study.files",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
