"""From a part and its loads to the life, the damage by class, and what the answer rests on."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bayesfatigue.compute.draws import normal_scores, order_statistic, quantile_error
from bayesfatigue.data.loads import Spectrum
from bayesfatigue.figures import Row, figure, quantity
from bayesfatigue.findings import Finding, note, warning
from bayesfatigue.questions.service.answer import ServiceLife
from bayesfatigue.questions.service.loads import Loads
from bayesfatigue.questions.service.parts import ServicePart
from bayesfatigue.questions.service.request import ServiceRequest
from bayesfatigue.sn.blocks import Levels
from bayesfatigue.sn.damage import LONGEST, damage_per_cycle
from bayesfatigue.storage.record import Record
from bayesfatigue.strength.margin import Margin
from bayesfatigue.strength.precision import mean_probability, noise_findings, unresolved_findings
from bayesfatigue.strength.tails import normal_weights, share_below

_FEW_DRAWS, _SOME_DRAWS, _MANY_DRAWS = 300, 1000, 4000
_MOST_CLASSES = 16
_RANKS = np.array([-5.0, -3.5, -2.5, -1.7, -0.9, 0.0, 1.2, 3.0])  # normal scores of parts
_SUM_SCORES = np.linspace(-6.0, 6.0, 25)
_MOSTLY = 0.5
_FAR_BELOW = 0.15  # of the highest tested stress, as when ksi are taken for MPa


@dataclass(frozen=True)
class LoadedPart:
    """One part under one set of loads."""

    part: ServicePart
    levels: Levels
    request: ServiceRequest

    def log_passes(self, reliability: float) -> np.ndarray:
        """For each draw, until the damage is 1."""
        part, rule, most = self.part, self.request.rule, self._most
        blocks = self.levels.blocks(part.exponents(most))
        exact = part.life_at(blocks.stress.max(1, keepdims=True), reliability, most)
        if len(self.levels) == 1 and rule == "curve":
            return exact[:, 0] - np.log(self.levels.cycles)
        passes = part.curves(reliability, most).passes(blocks, rule, exact)
        return np.where(passes > LONGEST, np.inf, passes)

    def log_sums(self, count: int) -> np.ndarray:
        median, log_sd = self.request.damage_sum
        return math.log(median) + log_sd * normal_scores(count, 200)

    def log_factors(
        self, reliability: float, passes: np.ndarray | float, most: float
    ) -> np.ndarray:
        """For each draw, the factor on the loads at which it lasts these log passes."""
        blocks = self.levels.blocks(self.part.exponents(most))
        passes = np.broadcast_to(passes, len(blocks.stress))
        return self.part.curves(reliability, most).load_factors(blocks, self.request.rule, passes)

    def at_wanted_life(self, wanted: float, margin: Margin) -> Row:
        passes = math.log(wanted) - self.log_sums(len(self.part.exponents(self._most)))
        factors = self.log_factors(margin.reliability, passes, self._most)
        probability, unresolved = mean_probability(self._failure_shares(wanted))
        return {
            "failure_probability": probability,
            "unresolved": unresolved,
            "load_factor": np.exp(order_statistic(factors, 1 - margin.confidence)),
        }

    def _failure_shares(self, wanted: float) -> np.ndarray:
        """For each draw, over the scatter of parts, the damage sum and any known model error.

        The load factor is smooth in the first two, even where the life jumps to infinity.
        """
        strength, (median, log_sd) = self.part.strength, self.request.damage_sum
        exact = replace(self, part=self.part.without_known_error())
        most, passes = _SOME_DRAWS if strength.is_quick else _FEW_DRAWS, math.log(wanted / median)
        if strength.is_quick and len(self.levels) == 1:
            most = _MANY_DRAWS
        by_rank = [exact.log_factors(share, passes, most) for share in special.ndtr(-_RANKS)]
        losses = np.zeros((len(by_rank[0]), 1))
        if log_sd:  # the factor's slope is taken on the side of the small sums, which govern
            worse = exact.log_factors(special.ndtr(-_RANKS[3]), passes + 2 * log_sd, most)
            losses = np.outer((by_rank[3] - worse) / 2, _SUM_SCORES)
        shares = share_below(
            _RANKS, np.sort(np.column_stack(by_rank)), losses, strength.known_error
        )
        return shares @ normal_weights(_SUM_SCORES) if log_sd else shares[:, 0]

    def damage_by_class(self, exponent: float, margin: Margin) -> Row:
        """Along the curves of the design reliability, at a typical Walker exponent."""
        curves = self.part.curves(margin.reliability, _FEW_DRAWS)
        blocks = self.levels.blocks(np.full(len(curves.slope), exponent))
        lives = curves.lives(blocks.stress, self.request.rule)
        damage = blocks.cycles * damage_per_cycle(lives)
        total = damage.sum(1, keepdims=True)
        shares = damage / np.maximum(total, 1e-300) / max(np.count_nonzero(total), 1)
        beyond = curves.constant_amplitude(blocks.stress) > math.log(self.part.tested_lives[1])
        stress, cycles = np.exp(blocks.stress[0]), blocks.cycles[0]
        allowed = np.exp(order_statistic(lives, 1 - margin.confidence))
        keys = stress
        if len(stress) > _MOST_CLASSES:
            keys = np.ceil(stress / stress.max() * _MOST_CLASSES)
        classes = [
            {
                "stress": stress[top],
                "cycles": cycles[members].sum(),
                "design_cycles": allowed[top] if allowed[top] < math.exp(LONGEST) else math.inf,
                "damage_share": shares[:, members].sum(),
            }
            for key in np.unique(keys)[::-1]
            for members in [np.flatnonzero(keys == key)]
            for top in [members[stress[members].argmax()]]
        ]
        return {"share_beyond_tests": shares[beyond].sum(), "classes": classes}

    @property
    def _most(self) -> float:
        return math.inf if self.part.strength.is_quick or len(self.levels) == 1 else _SOME_DRAWS


def service_life(record: Record, request: ServiceRequest, margin: Margin) -> ServiceLife:
    part = ServicePart(record.strengths, request.case, record.summary["stress_assumed"])
    found, findings = analyse(part, request, margin)
    unsound = [one for one in record.findings if one.code == "not_converged"][:1]
    levels = [one for one in margin.findings() if one.text not in record.summary["warnings"]]
    found["fit_warnings"] = record.summary["warnings"]
    return ServiceLife.of(found, [*unsound, *levels, *findings])


def analyse(
    part: ServicePart, request: ServiceRequest, margin: Margin
) -> tuple[Row, list[Finding]]:
    exponent, loads = float(np.median(part.exponents(math.inf))), Loads(part, request)
    service = LoadedPart(part, loads.levels(exponent), request)
    if not loads.has_own_means:
        part.keep_to_its_ratio()
    middle, low = service.log_passes(0.5), service.log_passes(margin.reliability)
    sums, (median_sum, log_sd) = service.log_sums(len(low)), request.damage_sum
    median = order_statistic(middle + sums, 0.5)
    design, plain = (order_statistic(one, 1 - margin.confidence) for one in (low + sums, low))
    share = None
    if np.isfinite([median, design, plain]).all() and median > design:
        share = np.clip((plain + math.log(median_sum) - design) / (median - design), 0, 1)
    wanted, spectrum = request.wanted_life, request.loads
    found: Row = {
        "median": np.exp(median),
        "design": np.exp(design),
        "monte_carlo_error": quantile_error((low + sums)[:, None], 1 - margin.confidence).item(),
        "unit": "passes" if isinstance(spectrum, Spectrum) else "cycles",
        **vars(margin),
        "rule": request.rule,
        "damage_sum": {
            "median": median_sum,
            "log_sd": log_sd,
            "default": request.default_sum,
            "design_at_one": np.exp(plain),
            "share_of_margin": share,
        },
        "wanted_life": wanted,
        "failure_probability": None,
        "unresolved": False,
        "load_factor": None,
        **(service.at_wanted_life(wanted, margin) if wanted else {}),
        **part.conditions,
        "load_ratio": loads.ratio,
        "curve_ratio": part.ratio,
        "scale": request.scale or 1.0,
        "stress": None if isinstance(spectrum, Spectrum) else spectrum,
        "source": spectrum.source if isinstance(spectrum, Spectrum) else None,
        "mapping": spectrum.mapping.as_dict()
        if isinstance(spectrum, Spectrum) and spectrum.mapping
        else None,
        "has_means": isinstance(spectrum, Spectrum) and spectrum.mean is not None,
        "cycles_per_pass": service.levels.cycles.sum(),
        "shortest_tested_life": part.tested_lives[0],
        "longest_tested_life": part.tested_lives[1],
        **service.damage_by_class(exponent, margin),
    }
    findings = [*loads.findings, *part.findings, *_doubts(part, found)]
    findings += noise_findings("life", found["monte_carlo_error"]) + unresolved_findings(
        found["unresolved"]
    )
    if wanted:
        findings += _doubts_at_the_factor(service, found, exponent, margin)
    if request.rule != "curve" and not part.has_knee:
        text = "The curve shows no knee, so the three classical rules give the same life."
        findings.append(note("no_knee", text))
    return found, findings


def drawn_curves(part: ServicePart, margin: Margin) -> list[Row]:
    """The median and the design curve at constant amplitude, for a plot."""
    half, low = (part.curves(r, _SOME_DRAWS) for r in (0.5, margin.reliability))
    first, last = np.log(part.tested_lives)
    lives = np.linspace(first - 2, last + 5, 40)
    median, design = (
        np.exp(np.interp(lives, curves.cycles, order_statistic(curves.stress, share)))
        for curves, share in ((half, 0.5), (low, 1 - margin.confidence))
    )
    rows = zip(np.exp(lives), median, design, strict=True)
    return [dict(zip(("cycles", "median", "strength"), row, strict=True)) for row in rows]


def _is_above_the_tests(part: ServicePart, stress: float) -> bool:
    return math.log(stress) > part.highest_stress + 1e-6


def _doubts_at_the_factor(
    service: LoadedPart, found: Row, exponent: float, margin: Margin
) -> list[Finding]:
    """The loads that meet the wanted life may lie outside the tests where the given ones do not."""
    factor, part = found["load_factor"], service.part
    levels = replace(service.levels, stress=service.levels.stress + math.log(factor))
    scaled = replace(service, levels=levels).damage_by_class(exponent, margin)
    top, cycles = scaled["classes"][0]["stress"], found["wanted_life"] * found["cycles_per_pass"]
    undamaged = not any(row["damage_share"] for row in scaled["classes"])
    if _is_above_the_tests(part, top):
        reason = f"the largest cycle, {quantity(top, found['stress_unit'])}, lies above the tests"
    elif cycles > part.tested_lives[1] and (undamaged or scaled["share_beyond_tests"] > _MOSTLY):
        reason = f"the life rests on the curve beyond {figure(part.tested_lives[1])} cycles"
    else:
        return []
    text = (
        f"The factor of {figure(factor)} on the loads is extrapolated: with it, {reason}. Test "
        "there before you design to it."
    )
    return [warning("extrapolated_factor", text)]


def _doubts(part: ServicePart, found: Row) -> list[Finding]:
    doubts, top, unit = [], found["classes"][0]["stress"], found["stress_unit"]
    if _is_above_the_tests(part, top):
        text = (
            f"The largest cycle is equivalent to {quantity(top, unit)}, above "
            f"{'the tested range' if found['part'] else 'every tested stress'} "
            f"({quantity(math.exp(part.highest_stress), unit)}). Its damage is extrapolated, and "
            "the part may yield. Check the unit and the scale, or test at that stress."
        )
        doubts.append(warning("above_tests", text))
    if math.isinf(found["design"]):
        text = (
            "The life is unlimited only because every cycle lies below a fatigue limit or a knee. "
            f"No test went beyond {figure(found['longest_tested_life'])} cycles, and one larger "
            "cycle can end that limit."
        )
        doubts.append(warning("unlimited_life", text))
    elif found["share_beyond_tests"] > _MOSTLY:
        text = (
            "Most of the damage comes from stresses whose life lies beyond the longest tested one "
            f"({figure(found['longest_tested_life'])} cycles), so the answer is extrapolated. "
            "Compare it with the rule 'elementary', or test for longer."
        )
        doubts.append(warning("extrapolated", text))
    if unit == "MPa" and top < _FAR_BELOW * math.exp(part.highest_stress):
        text = (
            f"The largest cycle is equivalent to only {quantity(top, unit)}. Check its unit and "
            "the scale. Stresses are in MPa, also if the tests were given in another unit."
        )
        doubts.append(warning("far_below_tests", text))
    if found["unit"] == "passes" and found["design"] < 1:
        text = (
            "The design life is less than one pass, so the order of the loads matters, and Miner's "
            "sum does not know it."
        )
        doubts.append(warning("under_one_pass", text))
    if found["rule"] == "original" and part.has_knee:
        text = (
            "The rule 'original' takes cycles below the knee as harmless. They are not, once "
            "larger ones have started a crack. Design with the rule 'curve'."
        )
        doubts.append(warning("harmless_below_knee", text))
    return doubts
