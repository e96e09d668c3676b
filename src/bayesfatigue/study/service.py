"""A study's table [service]: the life under service loads, found as soon as the fit is done."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from bayesfatigue.errors import InputError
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
    load_ratio: float | None = None
    column: dict[str, NameOrNumber] | None = None
    where: dict[str, str | float | bool] | None = None
    sheet: str | int | None = None


@dataclass(frozen=True)
class Service:
    request: Request
    group: str | None


def described(keys: dict[str, Any] | None, inputs: Inputs) -> Service | None:
    """The checked keys with their load file read, before anything is sampled."""
    if keys is None:
        return None
    with within("[service] "):
        table = validated(ServiceKeys, keys)
        given = {key: value for key, value in table if key not in ("group", "column")}
        for key in ("spectrum", "history"):
            if isinstance(given[key], bool | int | float | dict):
                raise InputError(f'{key}: this is not a file\'s name. Write {key} = "loads.csv".')
            if given[key] is not None:
                given[key] = inputs._source(File(file=given[key]))
        return Service(requested(**given, columns=table.column), table.group)


def attached(result: Fitted, service: Service | None) -> Fitted:
    """The result with the service life in its summary."""
    if service is None:
        return result
    assert isinstance(result, ServiceQuestions)
    with within("[service] "):
        part, margin = result._part(service.group, service.request.load_ratio), result._margin()
        found = analyse(part, service.request, margin)
    result._record(
        service=found | {"curve": drawn_curves(part, margin)},
        **{key: result.summary[key] + found[key] for key in ("warnings", "notes")},
    )
    return result
