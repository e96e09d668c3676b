"""Gather all that the report and the tables show of a notch study."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import xarray as xr

from bayesfatigue.bayes.priors import Priors
from bayesfatigue.bayes.sampling import Posterior, Sampling
from bayesfatigue.bayes.sensitivity import LEANING
from bayesfatigue.bayes.series import StaircaseSeries
from bayesfatigue.compute.draws import distribution
from bayesfatigue.errors import InputError
from bayesfatigue.figures import Row
from bayesfatigue.findings import Finding, of_texts
from bayesfatigue.fitting.notch import drawings, fields, lengths, margins
from bayesfatigue.fitting.notch.cases import JOINT, THRESHOLD, Case, Part, Setting
from bayesfatigue.fitting.notch.lengths import Draws
from bayesfatigue.fitting.notch.margins import Strengths
from bayesfatigue.fitting.summary import summary_head
from bayesfatigue.notch.hot_spots.checks import hot_spot_rows
from bayesfatigue.storage.datasets import draws_dataset, tests_dataset
from bayesfatigue.storage.record import assemble

_LIFTED = 0.1  # a rise in ln strength from the latent length's prior that earns a warning


@dataclass(frozen=True)
class Reading:
    """What came of reading a study."""

    findings: list[Finding]  # of what may make the answer wrong
    weaknesses: list[str]  # of what makes it uncertain
    files: list[dict[str, str]]


def analyse(
    setting: Setting,
    fitted: list[tuple[Case, Posterior]],
    sampling: Sampling,
    priors: Priors,
    study: dict[str, Any],
    reading: Reading,
) -> xr.DataTree:
    """`study` is the validated description."""
    cases = [case for case, _ in fitted]
    rows: dict[str, list[Row]] = {
        name: [] for name in ("lengths", "predictions", "thresholds", "hot_spots")
    }
    of_parts: list[str] = []
    of_sources: list[str] = []
    of_margins: list[str] = []
    spreads: dict[str, Draws] = {}
    predicted: list[list[Draws]] = []
    leading = JOINT if any(case.source == JOINT for case in cases) else cases[0].source
    for case, posterior in fitted:
        draws = posterior.flat()
        label = {"method": case.method, "source": case.source, "cycles": case.cycles}
        row, spreads[case.label] = lengths.length_row(setting, case, draws, sampling.rng(1))
        rows["lengths"].append(label | row)
        of_sources += lengths.source_warnings(setting, case, row, draws["length"])
        if setting.range_per_stress:
            threshold = setting.range_per_stress * _threshold(setting, case, draws)
            rows["thresholds"].append(label | {"threshold": distribution(threshold)})
        latent = margins.latent_lengths(case, draws, sampling.rng(3)) if setting.parts else None
        predicted.append([])
        for part in setting.parts:
            assert latent is not None
            require_reach(setting, part, case.method, float(np.median(draws["length"])))
            row, behind = margins.predict(setting, case, part, draws, latent, sampling.rng(2))
            rows["predictions"].append({"name": part.name, **label, **row})
            predicted[-1].append(behind)
            if case.source == leading:
                of_parts += _doubts(setting, case, part, draws["length"], latent, behind)
                of_margins += _weaknesses(case, part, row)
                rows["hot_spots"] += _hot_spots(part, "predicted", label, draws["length"], latent)
        if geometry := setting.notched.get(case.source):
            series = Part(case.source, geometry, section=setting.sections[case.source])
            rows["hot_spots"] += _hot_spots(series, "tested", label, *[draws["length"]] * 2)
    # First what may make the answer unsafe, and last what has only made it low.
    warnings = [
        *of_parts, *of_sources,
        *lengths.disagreements(cases, [p.values["length"].ravel() for _, p in fitted]),
    ]  # fmt: skip
    diagnostics = {case.label: posterior.diagnostics for case, posterior in fitted}
    findings = [*reading.findings, *of_texts("notch", [], warnings), *setting.margin.findings()]
    findings += of_texts("notch", [], [*reading.weaknesses, *of_margins])
    summary = summary_head("notch", study["title"], sampling, priors, diagnostics, findings)
    summary |= {"stress": setting.measure, "loading": setting.loading, **asdict(setting.margin)}
    summary |= {"load_ratio": setting.load_ratio, "inputs": reading.files, "unit": "MPa"}
    summary |= {"leading_source": leading, **rows}
    groups = _posterior_groups(setting, fitted)
    groups |= drawings.groups(setting, fitted, rows["hot_spots"])
    groups["spread"] = _spread_group(spreads)
    if setting.parts:
        groups["predictions"] = _prediction_group(setting, cases, predicted, sampling)
        groups |= _surface_groups(setting, fitted, predicted, leading)
    return assemble(groups, summary, study)


def _hot_spots(
    part: Part, role: str, label: Row, length: np.ndarray, latent: np.ndarray
) -> list[Row]:
    """Kf is at the median `length`, and the chance of being critical over the `latent` ones."""
    field, nominal = part.geometry.field, part.geometry.nominal_stress
    if field is None or nominal is None:
        return []
    found = hot_spot_rows(field, nominal, label["method"], float(np.median(length)), latent)
    return [{"name": part.name, "role": role, "section": part.section, **label} | r for r in found]


def _surface_groups(
    setting: Setting,
    fitted: list[tuple[Case, Posterior]],
    predicted: list[list[Draws]],
    leading: str,
) -> dict[str, xr.Dataset]:
    """For the headline's case: the first method, and the longest life."""
    own = [number for number, (case, _) in enumerate(fitted) if case.source == leading]
    chosen = max(own, key=lambda number: fitted[number][0].cycles or 0)
    (case, posterior), found = fitted[chosen], {}
    length = float(np.median(posterior.values["length"]))
    for number, (part, draws) in enumerate(zip(setting.parts, predicted[chosen], strict=True), 1):
        field, nominal = part.geometry.field, part.geometry.nominal_stress
        if field is not None and nominal is not None:
            strengths = Strengths(*(draws[name] for name in Strengths.__dataclass_fields__))
            applied = part.applied or nominal
            found[f"surface_{number}"] = fields.surface_map(
                field, nominal, applied, case.method, length, strengths, setting.margin
            ).assign_attrs(name=part.name, applied=applied, method=case.method, length=length)
    return found


def require_reach(setting: Setting, part: Part, method: str, length: float) -> None:
    """A stress path is not extrapolated."""
    reach, path = setting.curve(part.geometry, method).valid[1], part.geometry.path
    if path is not None and length > reach:
        needed = length * (2 if method == "line" else 0.5)
        raise InputError(
            f"{path.source}: the path of '{part.name}' is too short. The {method} method needs a "
            f"stress that keeps falling for about {needed:.3g} mm from the root, and this path "
            f"serves lengths up to {reach:.3g} mm only. Export a longer path."
        )


def _threshold(setting: Setting, case: Case, draws: Draws) -> np.ndarray:
    """In the study's own measure of stress, not yet as a range."""
    plain = draws["plain_mean"] * setting.plain_factor(case.method, draws["length"])
    crack = setting.curve(None, case.method).kf(draws["length"])
    return plain / crack


def _doubts(
    setting: Setting, case: Case, part: Part, length: np.ndarray, latent: np.ndarray, drawn: Draws
) -> list[str]:
    """What may make this part's strength too high."""
    found = lengths.curve_warnings(setting, part.name, part.geometry, case.method, length, latent)
    factors = setting.curve(part.geometry, case.method).kf(length)
    if (held := np.mean(factors < margins.least_kf(setting, case, part, length))) > 0.1:
        found.append(
            f"'{part.name}' ({case.label}): the length is too long for this section. In "
            f"{100 * held:.0f} % of the posterior the method makes the notch stronger than the "
            "plain bar, so the plain strength is taken instead. Confirm it by tests of the part."
        )
    if case.error_on_source and (lift := np.median(drawn["model_error"])) > _LIFTED:
        found.append(
            f"'{part.name}' ({case.label}): the calibrating notch says little of the length, and "
            f"the usual length of metals raises this strength by {100 * np.expm1(lift):.0f} %. "
            "That is unsafe for a very notch-sensitive material. Test a sharper notch."
        )
    return found


def _weaknesses(case: Case, part: Part, row: Row) -> list[str]:
    found = []
    if row["design_strength"] < 0.3 * row["median_strength"]["q50"]:
        found.append(
            f"'{part.name}' ({case.label}): the scatter is so large, or so little known, that "
            "almost no design strength is left. Test more specimens."
        )
    elif abs(row["prior_shift"]) > LEANING:
        found.append(
            f"'{part.name}' ({case.label}): the design strength rests partly on the prior. Giving "
            f"it twice the weight moves the strength by {100 * row['prior_shift']:+.1f} %. Test "
            "more specimens, or check that the priors suit your material."
        )
    return found


def _posterior_groups(
    setting: Setting, fitted: list[tuple[Case, Posterior]]
) -> dict[str, xr.Dataset]:
    """A parameter that only some cases have gets a dimension of its own."""
    parts = []
    for name in dict.fromkeys(name for _, posterior in fitted for name in posterior.values):
        having = {case.label: p.values[name] for case, p in fitted if name in p.values}
        dim = "case" if len(having) == len(fitted) else f"{name}_case"
        stacked = draws_dataset({name: np.stack(list(having.values()), 2)}, dim)
        parts.append(stacked.assign_coords({dim: list(having)}))
    diverging = np.any([posterior.statistics["diverging"] for _, posterior in fitted], axis=0)
    observed = {
        (series.name, series.cycles): series
        for case, _ in fitted
        for series in (case.model.plain, *(source.series for source in case.sources))
    }
    columns = {
        key: ("series", [getattr(series.strength, key) for series in observed.values()])
        for key in ("mean", "sd", "n")
    }
    sections = [setting.sections.get(name, "") or "" for name, _ in observed]
    lives = ("series", [np.nan if cycles is None else cycles for _, cycles in observed])
    names = ("series", [name for name, _ in observed])
    return {
        "posterior": xr.merge(parts, compat="equals", join="exact"),
        "sample_stats": draws_dataset({"diverging": diverging}),
        "observed_data": xr.Dataset(
            columns, coords={"name": names, "cycles": lives, "section": ("series", sections)}
        ),
        **{
            f"tests_{series.key}": tests_dataset(series.tests).assign_attrs(
                name=series.name, staircase=int(isinstance(series, StaircaseSeries))
            )
            for series in observed.values()
            if series.tests is not None and series.name != THRESHOLD
        },
    }


def _spread_group(spreads: dict[str, Draws]) -> xr.Dataset:
    single = {label: quantiles for label, quantiles in spreads.items() if quantiles}
    variables = {
        name: (("case", "share"), [quantiles[name] for quantiles in single.values()])
        for name in ("predictive", "monte_carlo")
    }
    return xr.Dataset(variables, coords={"case": list(single), "share": lengths.SHARES})


def _prediction_group(
    setting: Setting, cases: list[Case], predicted: list[list[Draws]], sampling: Sampling
) -> xr.Dataset:
    shape = (sampling.chains, sampling.draws, len(cases), len(setting.parts))
    arrays = {
        name: np.stack([draws[name] for row in predicted for draws in row], -1).reshape(shape)
        for name in predicted[0][0]
    }
    return draws_dataset(arrays, "case", "part").assign_coords(
        case=[case.label for case in cases], part=[part.name for part in setting.parts]
    )
