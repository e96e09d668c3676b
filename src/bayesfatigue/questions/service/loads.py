"""Service loads put into the terms of a part's curve: its unit, its measure and its load ratio."""

from dataclasses import dataclass, field, replace

import numpy as np

from bayesfatigue.data.loads import Spectrum
from bayesfatigue.data.strength import range_per_stress
from bayesfatigue.errors import InputError
from bayesfatigue.figures import at_ratio
from bayesfatigue.findings import Finding, note, warning
from bayesfatigue.questions.export import doubt_about_the_measure
from bayesfatigue.questions.service.parts import ServicePart
from bayesfatigue.questions.service.request import ServiceRequest
from bayesfatigue.sn.blocks import Levels
from bayesfatigue.sn.conditions.load_ratio import has_tension

_SAME_RATIO = 0.02  # in ln(maximum / amplitude)
# Cycles at untested ratios are warned of if they would do this share of the damage, at this slope
# or at the part's own.
_MATTERS, _USUAL_SLOPE = 0.05, 5.0
_DRAWS_FOR_A_SLOPE = 50
_FINENESS_AT_A_STEP = 6.0  # the original rule jumps at the knee, so its classes are narrower


@dataclass
class Loads:
    part: ServicePart
    request: ServiceRequest
    ratio: float | None = None  # of all cycles, unless they have means of their own
    findings: list[Finding] = field(default_factory=list)

    def levels(self, exponent: float) -> Levels:
        """`exponent` is a typical one, which only guides the joining of near cycles."""
        loads, measure = self.request.loads, self.part.conditions["stress_measure"]
        if isinstance(loads, Spectrum):
            self._review(loads)
        if (
            isinstance(loads, Spectrum)
            and loads.mean is not None
            and self.request.load_ratio is None
        ):
            stress, offset = self._in_measure(loads.amplitude), self._offsets(loads)
        else:
            stress, offset = self._at_one_ratio(loads, measure)
        cycles = loads.cycles if isinstance(loads, Spectrum) else np.ones(1)
        fineness = _FINENESS_AT_A_STEP if self.request.rule == "original" else 1.0
        logs = np.log(stress * (self.request.scale or 1.0))
        levels = Levels(logs, offset, cycles, fineness).merged(exponent)
        self._review_ratios(levels, exponent)
        return levels

    def _review(self, loads: Spectrum) -> None:
        self.findings += [
            replace(one, text=f"{loads.source}: {one.text}") for one in loads.findings
        ]
        unit, conditions = self.part.conditions["stress_unit"], self.part.conditions
        if loads.unit != unit and self.request.scale is None:
            text = (
                f"{loads.source}: the loads are read as {loads.unit or 'pure numbers'}, and the "
                f"curve is in {unit or 'pure numbers'}. Give the factor from one to the other with "
                "--scale, even if it is 1."
            )
            if loads.unit not in ("", "MPa"):  # these two are also what a file without a unit gives
                raise InputError(text)
            self.findings.append(warning("load_unit", text))
        if conditions["stress_assumed"]:
            self.findings.append(doubt_about_the_measure("this life is far too long"))

    def _in_measure(self, amplitude: np.ndarray) -> np.ndarray:
        measure = self.part.conditions["stress_measure"]
        if measure == "maximum" and self.part.ratio is None:
            raise InputError(
                "load_ratio: the tests give maximum stresses at an unknown load ratio, so their "
                "amplitudes are unknown. Fit again with the tests' own ratio (--load-ratio)."
            )
        return 2 * amplitude / range_per_stress(measure, self.part.ratio)

    def _at_one_ratio(self, loads: Spectrum | float, measure: str) -> tuple[np.ndarray, np.ndarray]:
        part, given = self.part, self.request.load_ratio
        if len(part.design_ratios) > 1:
            raise InputError(
                "load_ratio: missing. The loads have no mean stress, and the fit has curves for "
                f"several load ratios ({', '.join(f'{r:g}' for r in part.design_ratios)}). Give "
                "theirs with --load-ratio."
            )
        ratio = self.ratio = part.design_ratios[0]
        values = np.array([loads])
        if isinstance(loads, Spectrum):
            bare_maxima = loads.measure == "maximum" and loads.mean is None
            values, measure = loads.amplitude, "maximum" if bare_maxima else "amplitude"
            if given is None:
                text = f"The spectrum has no mean stresses: taken {at_ratio(ratio)}."
                self.findings.append(note("no_means", text))
        if (measure, ratio) == (part.conditions["stress_measure"], part.ratio):
            return values, np.zeros(len(values))
        if measure == "maximum" and ratio is None:
            raise InputError(
                "load_ratio: maxima alone give no amplitudes, and the load ratio of the tests is "
                "unknown. Fit again with the tests' own ratio (--load-ratio)."
            )
        stress, offset = self._in_measure(values * range_per_stress(measure, ratio) / 2), 0.0
        if ratio != part.ratio:
            if not has_tension([ratio, part.ratio]).all():
                raise InputError(
                    "load_ratio: Walker's rule has no meaning in pure compression. Keep to the "
                    "tested ratio, or test at the wanted one."
                )
            offset = self._offset(ratio)
        return stress, np.full(len(values), offset)

    def _offset(self, ratio: float) -> float:
        assert self.part.ratio is not None
        return float(np.log((1 - self.part.ratio) / (1 - ratio)))

    def _offsets(self, loads: Spectrum) -> np.ndarray:
        assert loads.mean is not None
        tested, mean = self.part.strengths.tested_ratios, loads.mean
        if not self.part.strengths.mean_has_a_sign and mean.min() < 0:
            mean = np.abs(mean)
            text = (
                "Each mean stress counts by its size. In torsion its sign is a convention, and in "
                "bending the opposite side of the part may see it as tension."
            )
            self.findings.append(note("unsigned_means", text))
        peak = 1 + mean / loads.amplitude
        if self.part.ratio is None:
            text = (
                "The loads have mean stresses, but the load ratio of the tests is unknown, so the "
                "means were left out. If the part sees more tension than the specimens did, this "
                "life is too long. Fit again with the tests' own ratio (--load-ratio)."
            )
            self.findings.append(warning("means_left_out", text))
            return np.zeros(len(loads))
        compressed, walker = peak <= 1e-9, has_tension(tested).all()
        if not (walker or compressed.all()):
            raise InputError(
                f"{loads.source}: some cycles reach into tension, and the tests are in pure "
                "compression, from which Walker's rule cannot lead. Test at a load ratio below 1."
            )
        as_tested = not walker and np.allclose(peak, 2 / (1 - tested[0]), atol=_SAME_RATIO)
        if compressed.any() and not as_tested:
            text = (
                f"{loads.cycles[compressed].sum():,.6g} cycles of each pass are in pure "
                "compression, where Walker's rule has no meaning. They were counted with their "
                f"amplitude at the lowest tested load ratio, {tested[0]:g}."
            )
            self.findings.append(warning("pure_compression", text))
        if not walker:
            return np.zeros(len(loads))
        peak = np.where(compressed, 2 / (1 - tested[0]), peak)
        return np.log(peak * (1 - self.part.ratio) / 2)

    def _review_ratios(self, levels: Levels, exponent: float) -> None:
        tested = self.part.strengths.tested_ratios
        if not tested or not has_tension(tested).all():
            return
        low, high = self._offset(tested[0]), self._offset(tested[-1])
        outside = (levels.offset < low - _SAME_RATIO) | (levels.offset > high + _SAME_RATIO)
        if not outside.any():
            return
        # A cycle that only the rule makes harmless counts as well.
        stress = levels.stress + (1 - exponent) * np.maximum(levels.offset, low)
        slopes = _USUAL_SLOPE, np.median(self.part.curves(0.5, _DRAWS_FOR_A_SLOPE).slope)
        weights = (levels.cycles * np.exp(slope * (stress - stress.max())) for slope in slopes)
        if all(one[outside].sum() < _MATTERS * one.sum() for one in weights):
            return
        text = (
            f"All tests have the load ratio {tested[0]:g} and the loads do not, so the effect of "
            "their mean stress rests on the prior of Walker's exponent, and on no test. A few "
            "tests at a second ratio would settle it."
            if len(tested) == 1
            else f"Cycles that matter lie outside the tested load ratios, {tested[0]:g} to "
            f"{tested[-1]:g}: extrapolated by Walker's rule. Add tests nearer to them."
        )
        self.findings.append(warning("untested_ratio", text))
