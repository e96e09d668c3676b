"""What a stored notch study says of its series and notches, and its strengths from that."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from functools import cache

import numpy as np
import xarray as xr

from bayesfatigue.bayes.distributions import LogNormal
from bayesfatigue.bayes.model_error import ModelError
from bayesfatigue.bayes.notch import Source
from bayesfatigue.bayes.series import Series, key_of
from bayesfatigue.bayes.sn import LifeModel
from bayesfatigue.bayes.tested_series import RawSeries
from bayesfatigue.data.strength import StrengthSummary
from bayesfatigue.figures import Row
from bayesfatigue.notch.curve import Curve
from bayesfatigue.sn.conditions import Case, LoadRatio
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.laws import SHIPPED
from bayesfatigue.sn.laws.flexible import Flexible
from bayesfatigue.sn.life import LIVES
from bayesfatigue.sn.population import Population
from bayesfatigue.storage.datasets import chains_joined, tests_from
from bayesfatigue.strength.calibration import Calibration, PartNotch
from bayesfatigue.strength.notched import StrengthTable
from bayesfatigue.strength.notches import Coverage, Notches, calibrated_table

_OF_A_CURVE = ("lengths", "factors", "exponent", "valid", "origin", "radius_powers")


def described_models(
    series: Iterable[Series],
    sources: dict[str, list[Source]],
    parts: dict[str, dict[str, PartNotch]],
    coverage: Coverage,
) -> Row:
    """For the attribute `study`. Sources and parts are by method."""

    def plain(holder: Source | PartNotch) -> Row:
        return vars(holder) | {"curve": {key: getattr(holder.curve, key) for key in _OF_A_CURVE}}

    def law(model: LifeModel) -> Row:
        family, population = model.family, getattr(model.family.law, "population", None)
        own = {"law": family.law.name, "anchors": family.anchors, "priors": model.given}
        return own | {"population": population and asdict(population)}

    return {
        "series": {
            one.name: law(one.model) | {"scatter_as_sd": one.scatter_as_sd}
            for one in series
            if isinstance(one, RawSeries)
        },
        "sources": {
            method: {
                one.series.name: {
                    "curve": plain(one)["curve"],
                    "radius": one.radius and vars(one.radius),
                }
                for one in each
            }
            for method, each in sources.items()
        },
        "parts": {m: {name: plain(one) for name, one in each.items()} for m, each in parts.items()},
        "coverage": asdict(coverage),
    }


def _curve_from(stored: Row) -> Curve:
    """JSON holds no infinity, which is a crack's Kf at zero length and the end of its range."""
    factors, valid = (
        [np.inf if value is None else value for value in stored[key]]
        for key in ("factors", "valid")
    )
    whole: Row = stored | {"factors": factors, "valid": tuple(valid)}
    return Curve(**whole)


def series_at(
    tree: xr.DataTree, summary: Row, study: Row, cycles: float | None
) -> dict[str, Series]:
    found: dict[str, Series] = {}
    for row in tree["observed_data"].to_dataset().to_dataframe().to_dict("records"):
        if cycles is not None and row["cycles"] != cycles and not np.isnan(row["cycles"]):
            continue
        name, strength = row["name"], StrengthSummary(row["mean"], row["sd"], int(row["n"]))
        found[name] = Series(name, strength, cycles)
        if stored := study["models"]["series"].get(name):
            tests = tests_from(tree[f"tests_{key_of(name)}"], measure=summary["stress"])
            law = SHIPPED[stored["law"]]
            law = (
                Flexible(None, Population(**stored["population"])) if stored["population"] else law
            )
            family = Family.around(tests, law, LIVES["lognormal"])
            family = replace(family, anchors=stored["anchors"] or family.anchors)
            found[name] = RawSeries(
                name, strength, cycles, model=LifeModel.of(family, tests, stored["priors"]),
                load_ratio=summary["load_ratio"], peak=strength.mean,
                scatter_as_sd=stored["scatter_as_sd"],
            )  # fmt: skip
    return found


def posterior_of(tree: xr.DataTree, number: int) -> xr.Dataset:
    """That of the case with this place among the summary's `lengths`."""
    stored = tree["posterior"].to_dataset()
    label = stored["case"].values[number]
    own = {
        name: draws.sel({draws.dims[2]: label}, drop=True)
        for name, draws in stored.items()
        if label in draws[draws.dims[2]]
    }
    return xr.Dataset(own, attrs={"case": str(label)})


def restored_notches(tree: xr.DataTree, summary: Row, study: Row) -> Notches:
    models, rows = study["models"], summary["lengths"]
    stored = chains_joined(tree["predictions"]) if "predictions" in tree else {}
    known, parts = (
        models["coverage"],
        list(dict.fromkeys(r["name"] for r in summary["predictions"])),
    )
    rule = known["mean_stress"] and LoadRatio(**known["mean_stress"])
    coverage = Coverage(known["lives"] and tuple(known["lives"]), tuple(known["groups"]), rule)

    def error_of(row: Row) -> ModelError:
        own = next(
            p
            for p in summary["predictions"]
            if (p["method"], p["source"]) == (row["method"], row["source"])
        )
        return ModelError(
            *(own["model_error"][key] for key in ("bias", "scale", "degrees", "basis"))
        )

    @cache
    def calibration(number: int) -> Calibration:
        row, draws = rows[number], chains_joined(posterior_of(tree, number))
        series = series_at(tree, summary, study, row["cycles"])
        sources = [
            Source(
                series[name],
                _curve_from(one["curve"]),
                radius=one["radius"] and LogNormal(**one["radius"]),
            )
            for name, one in models["sources"][row["method"]].items()
            if f"{key_of(name)}_mean" in draws
        ]
        latent = stored["latent_length"][:, number]
        return Calibration(row["cycles"], series["plain"], sources, draws, latent, error_of(row))

    def table_of(case: Case) -> StrengthTable:
        numbers = [
            n
            for n, r in enumerate(rows)
            if (r["method"], r["source"]) == (case["method"], case["source"])
        ]
        if models["parts"] is not None:
            notch = models["parts"][case["method"]][case["part"]]
            part = PartNotch(**notch | {"curve": _curve_from(notch["curve"])})
            return calibrated_table(
                [*map(calibration, numbers)], part, coverage.lives, case["group"]
            )
        # An older result has only the strengths at its own lives.
        median, scatter, total, own = (
            stored[name][:, numbers, parts.index(case["part"])].T
            for name in ("median_strength", "variation", "model_error", "prediction_error")
        )
        lives = np.array([rows[number]["cycles"] or np.nan for number in numbers])
        error = error_of(rows[numbers[0]])
        return StrengthTable(
            lives, np.log(median) + total - own, scatter, own, error, is_normal=True
        )

    return Notches(summary, coverage, table_of, stored.get("walker_exponent"))
