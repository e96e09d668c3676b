"""The tests of a notch study: read, checked against each other, and made into cases."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bayesfatigue.bayes.model_error import model_errors
from bayesfatigue.bayes.notch import Joint, SingleSource, Source, default_priors
from bayesfatigue.bayes.priors import Priors
from bayesfatigue.bayes.series import Series, key_of
from bayesfatigue.classical.regression import strength_at
from bayesfatigue.data.strength import Strength, range_per_stress
from bayesfatigue.data.tests import SAME_RATIO, FatigueTests
from bayesfatigue.errors import InputError
from bayesfatigue.notch.threshold import require_measured_threshold
from bayesfatigue.results.base import Margin, figure
from bayesfatigue.results.notch.analysis import require_reach
from bayesfatigue.results.notch.cases import JOINT, THRESHOLD, Case, Part, Setting, radius_belief
from bayesfatigue.results.notch.lengths import at_means
from bayesfatigue.results.sn.checks import better_law
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.laws import LAWS
from bayesfatigue.sn.life import LIVES
from bayesfatigue.study import notch_schema as schema
from bayesfatigue.study.inputs import Inputs, within
from bayesfatigue.study.sn_screening import require_enough

PLAIN = "plain"
Tested = Strength | FatigueTests


@dataclass(frozen=True)
class Campaign:
    study: schema.NotchStudy
    setting: Setting
    tested: dict[str, Tested]  # by name: the plain series, the notched ones, the threshold
    keys: dict[str, str]  # where each stands in the study
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def cases(self) -> list[Case]:
        """Refuses strengths that no length fits."""
        lives: list[Any] = sorted(set(self.study.cycles or [])) or [None]
        methods = dict.fromkeys(self.study.methods)
        return [case for m in methods for life in lives for case in self.cases_at(m, life)]

    def _series(self, name: str, cycles: float | None) -> Series:
        tested = self.tested[name]
        if isinstance(tested, Strength):
            return Series(name, tested, cycles=cycles)
        assert cycles is not None
        mean, sd = strength_at(tested, cycles)
        strength = Strength(mean, max(sd, 1e-6 * mean), int(tested.failed.sum()))
        return Series(name, strength, tested, cycles)

    def cases_at(self, method: str, cycles: float | None) -> list[Case]:
        setting, plain = self.setting, self._series(PLAIN, cycles)
        errors = model_errors(method, setting.loading, self.study.design.model_error)
        sources = []
        for name in list(self.tested)[1:]:
            series, geometry = self._series(name, cycles), setting.notched.get(name)
            with within(f"{self.keys[name]}: "):
                curve = setting.measured_curve(geometry, method)
            if geometry is None:
                scale = setting.range_per_stress or math.nan
                sources.append(Source(series, curve, scale, error=errors["crack"]))
            else:
                sources.append(Source(series, curve, 1.0, radius_belief(geometry), errors[JOINT]))
                self._require_a_length(method, plain, sources[-1])
        for number, part in enumerate(setting.parts, start=1):
            with within(f"predict[{number}].geometry: "):
                require_reach(setting, part, method, max(at_means(plain, s) for s in sources))
        positive = [length for source in sources if (length := at_means(plain, source)) > 0]
        rough = float(np.exp(np.mean(np.log(positive)))) if positive else 0.01
        priors = default_priors(plain, sources, rough).overridden(self.study.priors)

        def own(source: Source) -> Case:
            names = [*plain.priors(), *source.priors()]
            model = SingleSource(plain, source, Priors({name: priors[name] for name in names}))
            route = THRESHOLD if source.series.name == THRESHOLD else "notch"
            return Case(method, source.series.name, cycles, model, errors[route])

        joint = Case(method, JOINT, cycles, Joint(plain, sources, priors), errors[JOINT])
        return [*map(own, sources), *([joint] if len(sources) > 1 else [])]

    def _require_a_length(self, method: str, plain: Series, source: Source) -> None:
        series = source.series
        key = f"{self.keys[series.name]}.{'mean' if series.tests is None else 'file'}"
        life = f" at {figure(series.cycles)} cycles" if series.tests is not None else ""
        ratio, geometry = (
            plain.strength.mean / series.strength.mean,
            self.setting.notched[series.name],
        )
        if ratio <= 1:
            raise InputError(
                f"{key}: the notched strength{life}, {figure(series.strength.mean)} MPa, is not "
                f"below the plain one, {figure(plain.strength.mean)} MPa. Check that they are not "
                "swapped, and that both are nominal stresses in the same measure."
            )
        variance = sum((s.sd / s.mean) ** 2 / s.n for s in (plain.strength, series.strength))
        if source.radius is not None:
            variance += (source.curve.radius_powers[0] * source.radius.log_sd) ** 2
        if math.log(ratio / source.curve.kt) > 3 * math.sqrt(variance):
            raise InputError(
                f"{key}: the measured Kf{life}, {ratio:.2f}, is so far above the notch's Kt of "
                f"{source.curve.kt:.2f} that no length fits. Check the root_radius, that both "
                "strengths are in the same measure, and whether the notched one is a net stress "
                '(if it is gross, say nominal = "gross" in the geometry).'
            )
        with within(f"{self.keys[series.name]}.geometry: "):
            part = Part(series.name, geometry, None)
            require_reach(self.setting, part, method, at_means(plain, source))


def read_campaign(study: schema.NotchStudy, inputs: Inputs) -> Campaign:
    tables: dict[str, schema.Summary] = {PLAIN: study.plain}
    keys, notched = {PLAIN: PLAIN, THRESHOLD: THRESHOLD}, {}
    parts: list[Part] = []
    for number, table in enumerate(study.notched, start=1):
        name, key = table.name or f"notched {number}", f"notched[{number}]"
        if key_of(name) in map(key_of, (*keys, JOINT)):
            raise InputError(f"{key}.name: '{name}' is taken. Give each series a name of its own.")
        with within(f"{key}.geometry: "):
            tables[name], keys[name], notched[name] = table, key, inputs.geometry(table.geometry)
    for number, wanted in enumerate(study.predict, start=1):
        name = wanted.name or f"part {number}"
        if name in (part.name for part in parts):
            raise InputError(f"predict[{number}].name: '{name}' is taken. Give it another name.")
        with within(f"predict[{number}].geometry: "):
            parts.append(Part(name, inputs.geometry(wanted.geometry), wanted.applied))
    if study.threshold is not None:
        require_measured_threshold(study.loading)
        tables[THRESHOLD] = study.threshold
    if len(tables) == 1:
        raise InputError("notched: missing. Add a [[notched]] series or a [threshold].")
    tested = {name: _tested(table, keys[name], study, inputs) for name, table in tables.items()}
    raw = {f"{keys[k]} ({t.source})": t for k, t in tested.items() if isinstance(t, FatigueTests)}
    measure = _agreed("stress", study.stress, {key: t.measure for key, t in raw.items()})
    ratio = _agreed("load_ratio", study.load_ratio, {key: t.load_ratio for key, t in raw.items()})
    if ratio == 1 or (measure == "maximum" and ratio is not None and ratio > 1):
        raise InputError("load_ratio: give minimum over maximum stress, below 1, such as 0.1.")
    if study.loading == "axial" and study.plain.diameter:
        notes = [
            "plain.diameter has no effect under axial load, where a plain bar has no gradient."
        ]
    else:
        notes = []
    convertible = measure != "maximum" or ratio is not None or THRESHOLD in tables
    with within("design."):
        margin = Margin(study.design.reliability, study.design.confidence)
    setting = Setting(
        measure or "amplitude",
        range_per_stress(measure or "amplitude", ratio) if convertible else None,
        study.loading, study.poisson, None if study.loading == "axial" else study.plain.diameter,
        notched, parts, margin,
    )  # fmt: skip
    if measure is None:
        notes.append("Nothing says what the stresses are: taken as amplitudes.")
    campaign = Campaign(study, setting, tested, keys)
    return replace(campaign, notes=notes + _notes(campaign), warnings=_warnings(campaign))


def _tested(table: schema.Summary, key: str, study: schema.NotchStudy, inputs: Inputs) -> Tested:
    given = (
        {name for name, value in table if value not in (None, {})}
        if getattr(table, "file", None) is None
        else set()
    )
    if isinstance(table, schema.Series) and table.file is not None:
        for name in schema.Summary.model_fields:
            if getattr(table, name) is not None:
                raise InputError(f"{key}.{name}: give either `file`, or mean, sd and n. Not both.")
        if study.cycles is None:
            raise InputError(
                f"cycles: missing. {key}.file needs the life at which to take the strength. Add "
                "it above the first table, as in cycles = 1e6."
            )
        with within(f"{key}: "):
            read = inputs.tests(table, study)
            tests = FatigueTests.of(
                read.stress, read.cycles, read.runout, specimen=read.specimen,
                measure=read.measure, load_ratio=read.load_ratio, source=read.source,
                notes=read.notes, warnings=read.warnings,
            )  # fmt: skip
            require_enough(tests, LAWS["linear"])
        return tests
    for name in given & {"column", "where", "sheet", "runout_at"}:
        raise InputError(f"{key}.{name}: applies to a `file`, and there is none. Remove it.")
    if table.mean is None or table.sd is None or table.n is None:
        name = next(name for name in schema.Summary.model_fields if name not in given)
        raise InputError(
            f"{key}.{name}: missing. Give the strength's mean and sd, and the number of specimens "
            "n. With n = 1 the sd is taken as known."
        )
    if len(set(study.cycles or [])) > 1:
        raise InputError(
            f"cycles: a list of lives needs raw tests in every series, but {key} holds at one "
            "life only. Give one life, or use `file` throughout and no [threshold]."
        )
    if table.sd > table.mean / 2:
        raise InputError(
            f"{key}.sd: {table.sd:g} is more than half the mean, {table.mean:g}, which no normal "
            "strength can be. Give the standard deviation, in the unit of the mean."
        )
    return Strength(table.mean, table.sd, table.n)


def _agreed(key: str, stated: Any, found: dict[str, Any]) -> Any:
    said = {where: v for where, v in {"the study": stated, **found}.items() if v is not None}
    values = set(said.values())
    if len(values) > 1 and (key == "stress" or max(values) - min(values) > SAME_RATIO):
        each = ", ".join(f"{value} in {where}" for where, value in said.items())
        raise InputError(f"{key}: the series differ ({each}). A length needs tests of one kind.")
    return next(iter(said.values()), None)


def _notes(campaign: Campaign) -> list[str]:
    setting, found = campaign.setting, []
    for name, tested in campaign.tested.items():
        found += [f"'{name}': {note}" for note in getattr(tested, "notes", ())]
    for name, geometry in [
        *setting.notched.items(),
        *((p.name, p.geometry) for p in setting.parts),
    ]:
        found += [f"'{name}': {note}" for note in getattr(geometry.path, "notes", ())]
    if setting.range_per_stress is None:
        found.append("No threshold is predicted: maximum stresses need a `load_ratio` for that.")
    if setting.loading == "torsion" and campaign.study.design.model_error is None:
        found.append("The notch database has no torsion tests: a model error of 10 % is assumed.")
    return found


def _warnings(campaign: Campaign) -> list[str]:
    setting, found = campaign.setting, []
    if setting.loading != "axial" and setting.plain_diameter is None:
        found.append(
            f"The plain bar's own gradient in {setting.loading} is not corrected for. Give its "
            "`diameter` under [plain]."
        )
    if campaign.study.design.model_error == 0 and setting.parts:
        found.append(
            "model_error = 0 leaves the method's own error out, which is unsafe to design to."
        )
    for name, tested in campaign.tested.items():
        if isinstance(tested, Strength):
            continue
        found += [f"'{name}': {warning}" for warning in tested.warnings]
        low, high = tested.cycles.min(), tested.cycles.max()
        if outside := [figure(n) for n in campaign.study.cycles or [] if not low <= n <= high]:
            found.append(
                f"'{name}' was tested from {figure(low)} to {figure(high)} cycles: its strength "
                f"at {', '.join(outside)} cycles is extrapolated."
            )
        if (failures := tested.failed.sum()) < 6:
            found.append(
                f"'{name}' has only {failures} failures, so its S-N curve is barely known."
            )
        if law := better_law(Family.around(tested, LAWS["linear"], LIVES["lognormal"]), tested):
            found.append(
                f"'{name}': a straight S-N line fits these tests badly, and the law '{law}' "
                "clearly better. Keep only the tests on the straight part around the life in "
                "question, or give the fatigue limit as a mean, sd and n."
            )
    return found
