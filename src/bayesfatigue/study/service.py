"""A study's table [service]: the life under service loads, found as soon as the fit is done."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.results.service import ServiceQuestions
from bayesfatigue.results.service.analysis import analyse, drawn_curves
from bayesfatigue.results.service.request import Request, requested
from bayesfatigue.study.inputs import Inputs, within
from bayesfatigue.study.outputs import Fitted
from bayesfatigue.study.schema import File, Listed, NameOrNumber, Positive, Table, validated


class ServiceKeys(Table):
    stress: Any = None  # one stress, or beside a spectrum the measure of its loads
    spectrum: Any = None
    history: Any = None
    scale: Positive | None = None
    damage_sum: Annotated[list[float], Listed] | None = None
    rule: Literal["curve", "elementary", "haibach", "original"] = "curve"
    wanted_life: Positive | None = None
    group: NameOrNumber | None = None
    part: str | None = None
    method: str | None = None
    load_ratio: float | None = None
    column: dict[str, NameOrNumber] | None = None
    where: dict[str, str | float | bool] | None = None
    sheet: str | int | None = None


@dataclass(frozen=True)
class Service:
    request: Request
    group: str | None
    part: str | None
    method: str | None


def described(keys: dict[str, Any] | None, inputs: Inputs, **choices: list[str]) -> Service | None:
    """The checked keys with their load file read, before anything is sampled.

    `choices` holds the study's values of `group`, `part` and `method`, where it has any.
    """
    if keys is None:
        return None
    with within("[service] "):
        table = validated(ServiceKeys, keys)
        given = {key: value for key, value in table if key != "column"}
        chosen = {key: given.pop(key) for key in ("group", "part", "method")}
        for key, value in chosen.items():
            _require_one_of(key, value, choices.get(key, []))
        for key in ("spectrum", "history"):
            if isinstance(given[key], bool | int | float | dict):
                raise InputError(f'{key}: this is not a file\'s name. Write {key} = "loads.csv".')
            if given[key] is not None:
                given[key] = inputs._source(File(file=given[key]))
        return Service(requested(**given, columns=table.column), **chosen)


def _require_one_of(key: str, value: str | None, choices: list[str]) -> None:
    if value is None:
        if len(choices) > 1 and key != "method":
            raise InputError(f'{key}: missing. Say which is meant, as in {key} = "{choices[0]}".')
    elif not choices:
        raise InputError(f"{key}: this study has no choice of it. Remove the key.")
    else:
        require_choice(key, value, choices)


def attached(result: Fitted, service: Service | None) -> Fitted:
    """The result with the service life in its summary."""
    if service is None:
        return result
    assert isinstance(result, ServiceQuestions)
    with within("[service] "):
        ratio, margin = service.request.load_ratio, result._margin()
        part = result._part(service.group, ratio, service.part, service.method)
        found = analyse(part, service.request, margin)
    result._record(
        service=found | {"curve": drawn_curves(part, margin)},
        **{key: result.summary[key] + found[key] for key in ("warnings", "notes")},
    )
    return result
