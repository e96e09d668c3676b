"""The keys of a study, and one clear message for the first that is wrong."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypeVar, get_args

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from bayesfatigue.errors import InputError, suggest
from bayesfatigue.limits import MOST_CHAINS, MOST_DRAWS, MOST_LIVES, MOST_REPLICATES


def _as_list(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    return list(value) if isinstance(value, list | tuple) else [value]


def _whole(value: Any) -> Any:
    is_whole = isinstance(value, np.integer) or (isinstance(value, float) and value.is_integer())
    return int(value) if is_whole else value


Positive = Annotated[float, Field(gt=0)]
Count = Annotated[int, BeforeValidator(_whole)]
Draws = Annotated[Count, Field(ge=4, le=MOST_DRAWS)]
Text = Annotated[str, Field(min_length=1, max_length=500, pattern=r"^[^\x00]*$")]
Listed = BeforeValidator(_as_list)
NameOrNumber = Annotated[str, BeforeValidator(lambda v: str(v) if type(v) is int else v)]
Lives = Annotated[list[Positive], Listed, Field(min_length=1, max_length=MOST_LIVES)]
Measure = Literal["amplitude", "range", "maximum"]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False, frozen=True)


class File(Table):
    file: Any = None  # a path; in Python also a DataFrame, or what `read_tests` returned
    column: dict[str, NameOrNumber] = {}
    where: dict[str, str | float | bool] = {}
    sheet: str | int | None = None


class Design(Table):
    reliability: float = 0.9
    confidence: float = 0.9


class SNDesign(Design):
    cycles: Lives | None = None
    design_ratio: float | None = None
    methods: Annotated[
        list[Literal["posterior", "lrcb", "bootstrap", "tolerance"]], Listed, Field(min_length=1)
    ] = ["posterior", "lrcb", "bootstrap"]


class Sampler(Table):
    seed: Annotated[Count, Field(ge=0, lt=2**63)] = 0
    draws: Draws = 1000
    chains: Annotated[Count, Field(ge=1, le=MOST_CHAINS)] = 4


class SNSampler(Sampler):
    draws: Draws | None = None  # type: ignore[assignment]  # the default depends on the model
    replicates: Annotated[Count, Field(ge=20, le=MOST_REPLICATES)] = 1000


class Defects(Table):
    size: Positive | None = None
    component_volume: Positive | None = None
    ignore: bool = False


class Study(Table):
    title: Text | None = None
    stress: Measure | None = None
    load_ratio: float | None = None
    priors: dict[str, Any] = {}


class SNStudy(Study, File):
    kind: Literal["sn"] = "sn"
    file: Any
    runout_at: Positive | None = None
    by: NameOrNumber | None = None
    law: str = "auto"
    material: Literal["metal", "weld", "composite"] | None = None
    slope: Positive | None = None
    design_ratio: float | None = None  # the same as under [design]
    service: dict[str, Any] | None = None  # checked in `study.service`
    life: Literal["lognormal", "weibull"] = "lognormal"
    defects: Defects = Defects()
    design: SNDesign = SNDesign()
    sampling: SNSampler = SNSampler()


class StaircaseDesign(Design):
    cycles: Annotated[list[Positive], Listed, Field(min_length=1, max_length=1)] | None = None


class StaircaseSampler(Sampler):
    draws: Draws | None = None  # type: ignore[assignment]  # the default depends on the model


class StaircaseStudy(Study, File):
    kind: Literal["staircase"] = "staircase"
    file: Any
    runout_at: Positive | None = None
    by: NameOrNumber | None = None
    design: StaircaseDesign = StaircaseDesign()
    sampling: StaircaseSampler = StaircaseSampler()


Schema = TypeVar("Schema", bound=BaseModel)


def validated(schema: type[Schema], given: Mapping[str, Any]) -> Schema:
    """A key whose value is None counts as left out."""
    try:
        return schema.model_validate({k: v for k, v in given.items() if v is not None})
    except ValidationError as error:
        # A misspelt key also makes the right one missing, and the spelling is the cause.
        first = min(error.errors(), key=lambda one: one["type"] != "extra_forbidden")
        raise InputError(_message(schema, first)) from None


def updated(table: Schema, **changes: Any) -> Schema:
    """The table with each change that is not None."""
    given = {key: value for key, value in changes.items() if value is not None}
    return validated(type(table), dict(table) | given)


def _message(schema: type[BaseModel], error: Any) -> str:
    key, table, siblings = "", schema, list(schema.model_fields)
    for part in error["loc"]:
        key += f"[{part + 1}]" if isinstance(part, int) else f".{part}"
        if isinstance(part, str):
            siblings = list(table.model_fields)
            field = table.model_fields.get(part)
            table = (field and _table_in(field.annotation)) or table
    key, kind, value = key.lstrip("."), error["type"], error["input"]
    if kind == "extra_forbidden":
        for name, field in schema.model_fields.items():
            inner = _table_in(field.annotation) if name in ("design", "sampling") else None
            if inner and key in inner.model_fields:
                return f"{key}: this key is not known here. Move it under [{name}]."
        return f"{key}: this key is not known. {suggest(error['loc'][-1], siblings)}"
    if kind == "missing":
        return f"{key}: missing. Add it."
    if kind == "literal_error":
        choices = error["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"{key}: {value!r} is not known. {suggest(str(value), choices)}"
    if kind == "too_long":
        most = error["ctx"]["max_length"]
        return f"{key}: {len(value):,} entries are too many. Give at most {most:,}."
    wanted = error["msg"].replace("Input should be", "Give").split(" or instance of")[0]
    wanted = wanted.replace("Give greater", "Give a value greater").replace(
        "Give less", "Give a value less"
    )
    hint = " Write 0.1 for 10 %." if key.endswith("model_error") else ""
    return (
        f"{key}: {repr(value)[:60]} is not possible. {wanted.replace('dictionary', 'table')}.{hint}"
    )


def _table_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_table_in, get_args(annotation))), None)
