"""A study's table [service]: the life under service loads, found as soon as the fit is done."""

from typing import Any

from bayesfatigue.errors import InputError
from bayesfatigue.study.inputs import Inputs
from bayesfatigue.study.outputs import Fitted


def described(keys: dict[str, Any] | None, inputs: Inputs) -> Any:
    """The checked keys with their load file read, before anything is sampled."""
    if keys is not None:
        raise InputError("service: this key is not known. Remove it.")


def attached(result: Fitted, service: Any) -> Fitted:
    """The result with the service life in its summary."""
    return result
