"""A service life in sentences, each number with its conditions."""

import math

from bayesfatigue.figures import (
    MEASURE_WORDS,
    Row,
    at_ratio,
    design_figure,
    figure,
    in_percent,
    probability,
    quantity,
)
from bayesfatigue.hints import option
from bayesfatigue.strength.margin import Margin

RULE_WORDS = {
    "curve": "along the fitted curve, which is never taken flatter than Haibach's slope 2k − 1",
    "elementary": "with the slope k continued below any knee",
    "haibach": "with the slope 2k − 1 below any knee",
    "original": "with no damage below any knee",
}


def answer(found: Row) -> list[str]:
    """`found` may come from JSON, where an unlimited life is None."""
    margin = Margin(found["reliability"], found["confidence"])
    whose = "".join(f" of '{found[key]}'" for key in ("part", "group") if found[key])
    lines = [
        f"Under {_loads(found)}, the {margin} design life{whose} is "
        f"{design_life(found)}, and the median life is {life(found, found['median'])}, "
        f"by {found['basis']}.",
        f"{margin} means that {in_percent(margin.reliability)} % of parts last that long, with "
        f"{in_percent(margin.confidence)} % confidence. {_conditions(found)}",
    ]
    if found["wanted_life"]:
        verdict = " The loads are too high." * (found["load_factor"] < 1)
        lines.append(
            f"At the wanted life of {life(found, found['wanted_life'])} the failure probability is "
            f"{probability(found['failure_probability'], found['unresolved'])}.{verdict} That "
            f"life is met at {margin} with the loads multiplied by {figure(found['load_factor'])}."
        )
    if found["source"] or found["rule"] != "curve":
        lines.append(
            f"Damage is added by the rule '{found['rule']}', {RULE_WORDS[found['rule']]}. "
            f"Of the damage, {100 * found['share_beyond_tests']:.0f} % comes from beyond the "
            f"longest tested life, {figure(found['longest_tested_life'])} cycles."
        )
    if found["source"] or not found["damage_sum"]["default"]:
        lines.append(_damage_sum(found))
    return lines


def life(found: Row, value: float | None) -> str:
    if value in (None, math.inf):
        return "unlimited"
    return f"{design_figure(value, found['monte_carlo_error'])} {found['unit']}"


def design_life(found: Row) -> str:
    text, error = life(found, found["design"]), found["monte_carlo_error"] or 0
    return (
        f"{text} (give or take {100 * error:.0f} % from sampling)" if 0.03 < error < 0.7 else text
    )


def _loads(found: Row) -> str:
    scaled = f" times {found['scale']:g}" * (found["scale"] != 1)
    if found["source"]:
        return found["source"] + scaled
    stress = quantity(found["stress"], found["stress_unit"])
    measure = MEASURE_WORDS[found["stress_measure"]] + " (assumed)" * found["stress_assumed"]
    return f"{stress} {measure}{scaled} {at_ratio(found['load_ratio'])}"


def _conditions(found: Row) -> str:
    section = f"Stresses are nominal, on the {found['section']} section."
    if found["section"] == "unknown":
        section = "Stresses refer to the same section as the curve's (net or gross is unknown)."
    if not found["source"]:
        return section
    means = f"all {at_ratio(found['load_ratio'])}"
    if not found["has_means"]:
        means += " (the fit's design ratio, since the file has no mean stresses)"
    elif found["curve_ratio"] is None:
        means = "whose mean stresses are left out"
    elif found["load_ratio"] is None:
        means = "each with its own mean stress"
    count = found["cycles_per_pass"]
    return f"A pass is the file's {count:,.10g} cycle{'s' * (count != 1)}, {means}. {section}"


def _damage_sum(found: Row) -> str:
    total = found["damage_sum"]
    text = f"The damage sum at failure is fixed at {total['median']:g}"
    if total["log_sd"]:
        text = (
            f"The damage sum at failure is lognormal with median {total['median']:g} and log-sd "
            f"{total['log_sd']:g}"
        )
    if total["default"]:
        text += (
            f", a default that no spectrum test has calibrated ({option('damage_sum')} replaces it)"
        )
    if total["log_sd"] and total["share_of_margin"] is not None:
        text += (
            f". Its uncertainty makes up {100 * total['share_of_margin']:.0f} % of the margin "
            "between median and design life"
        )
    if (total["median"], total["log_sd"]) != (1, 0):
        text += (
            f". With a sum of exactly 1 the design life is {life(found, total['design_at_one'])}"
        )
    return f"{text}."
