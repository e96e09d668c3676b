"""Before a fit: which columns the law can use, and whether the tests can carry it at all."""

from dataclasses import replace
from typing import Any

import numpy as np

from bayesfatigue.classical.maximum_likelihood import Surface
from bayesfatigue.data.specimens import FatigueTests, read_tests
from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.findings import of_texts
from bayesfatigue.results.base import ASSUMED_MEASURE
from bayesfatigue.results.sn.weaknesses import falls_clearly
from bayesfatigue.sn import fga
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.law import Law
from bayesfatigue.sn.laws import LINEAR
from bayesfatigue.sn.life import LIVES
from bayesfatigue.sn.mean_stress import Walker, tested_ratios
from bayesfatigue.study.schema import Defects

LEAST_SIZES = 4


def grouped(tests: FatigueTests, by: str | None) -> FatigueTests:
    """Tests that were read without `by` still hold the column."""
    if by is not None and tests.grouped_by is not None and by in tests.unused:
        raise InputError(
            f"by: the tests were read in groups of '{tests.grouped_by}', and one fit has one "
            f"grouping. Read them again with by='{by}'."
        )
    if by is None or tests.grouped_by is not None:
        return tests
    require_choice("by", by, tests.unused)
    table = tests.to_dataframe().assign(**{by: tests.unused[by]})
    again = read_tests(table, by=by)
    kept = [one for one in tests.findings if one.severity == "warning" or by not in one.text]
    return replace(
        tests, group=again.group, grouped_by=again.grouped_by,
        unused={name: cells for name, cells in tests.unused.items() if name != by},
        findings=(*kept, *(one for one in again.findings if by in one.text)),
    )  # fmt: skip


def for_law(
    tests: FatigueTests, law: Law, defects: Defects, slope_is_fixed: bool = False
) -> FatigueTests:
    """The tests with every column blanked that will not be modelled, and a word on each."""
    if tests.measure is None:
        tests = _said(tests, note=ASSUMED_MEASURE)
    tests = _defects(_origins(tests, law), law, defects)
    tests = _volumes(_fga(tests, law), defects)
    require_joinable_ratios(tests)
    require_enough(tests, law, slope_is_fixed)
    return tests


def require_joinable_ratios(tests: FatigueTests) -> None:
    if len(tested_ratios(tests)) > 1 and Walker.of(tests) is None:
        raise InputError(
            f"{tests.source}: some of the load ratios are 1 or more, which is pure compression. "
            "Walker's rule cannot join those to others: choose one ratio with --where."
        )


def require_enough(tests: FatigueTests, law: Law, slope_is_fixed: bool = False) -> None:
    if np.isnan(tests.cycles).any():
        raise InputError(
            f"{tests.source}: the table has no lives, and the law '{law.name}' needs them. "
            "Evaluate it with `bayesfatigue staircase`."
        )
    failures, least = int(tests.failed.sum()), law.least_failures + _any(tests.defect_size)
    if not failures:
        raise InputError(
            f"{tests.source}: there are no failures, only run-outs, so no curve can be fitted. "
            "Add tests at higher stresses, or see with `bayesfatigue check` whether the run-out "
            "marks are read the right way round."
        )
    if failures < least:
        simpler = "" if failures < LINEAR.least_failures else ", or use the law 'linear'"
        raise InputError(
            f"{tests.source}: only {failures} of the {len(tests)} tests failed, and the law "
            f"'{law.name}' needs at least {least} failures. Add tests at higher stresses{simpler}."
        )
    if np.ptp(np.log(tests.stress)) < 1e-3 and not slope_is_fixed:
        raise InputError(
            f"{tests.source}: all tests are at one stress level, which gives no slope. "
            "Add tests at a second level, or fix the slope with --slope."
        )
    for origin in ("surface", "internal") if _any(tests.origin) else ():
        other = "internal" if origin == "surface" else "surface"
        if np.sum(tests.failed & (tests.origin != other)) < 3:
            raise InputError(
                f"{tests.source}: the law '{law.name}' needs at least 3 failures of {origin} "
                "origin. Use the law 'limit' or 'linear'."
            )
    # Learned priors can carry tests that show no slope, with a warning, but not the opposite one.
    doubtful = law.has_classical_fits or _life_rises_clearly(tests)
    if doubtful and not slope_is_fixed and _life_rises(tests):
        raise InputError(
            f"{tests.source}: life does not fall as the stress rises, so no S-N curve fits. Check "
            "the columns and run-out marks with `bayesfatigue check`, or test over a wider range "
            "of stress."
        )


def _life_rises(tests: FatigueTests) -> bool:
    """Neither with the defects taken into account, nor without."""
    bare = _without(tests, "origin", "fga_size", "volume")
    bare = _without(
        Family.around(bare, LINEAR, LIVES["lognormal"]).levelled(bare), "group", "ratio"
    )
    for version in (bare, _without(bare, "defect_size"))[: 1 + _any(tests.defect_size)]:
        family = Family.around(version, LINEAR, LIVES["lognormal"])
        line = Surface(family, family.parameters(version), version, {}).maximum()
        if line is None or line.values["slope"] > 0.11:
            return False
    return True


def _life_rises_clearly(tests: FatigueTests) -> bool:
    stress, lives = np.log(tests.stress), np.log(tests.cycles)
    return bool(np.ptp(lives) == 0) or falls_clearly(stress, -lives)


def _any(column: np.ndarray) -> bool:
    return bool(np.any(column != "" if column.dtype.kind == "U" else ~np.isnan(column)))


def _without(tests: FatigueTests, *columns: str) -> FatigueTests:
    texts = ("origin", "group")
    blank: Any = {name: np.full(len(tests), "" if name in texts else np.nan) for name in columns}
    return replace(tests, **blank)


def _said(tests: FatigueTests, note: str = "", warning: str = "") -> FatigueTests:
    added = of_texts("screening", filter(None, [note]), filter(None, [warning]))
    return replace(tests, findings=(*tests.findings, *added))


def _origins(tests: FatigueTests, law: Law) -> FatigueTests:
    if not _any(tests.origin):
        return tests
    if not law.takes_origins:
        mixed = all(np.sum(tests.origin == origin) >= 3 for origin in ("surface", "internal"))
        text = f"The law '{law.name}' does not use the failures' origins."
        advice = f"{text} They are of both kinds, which the law 'duplex' keeps apart: try it."
        return _said(_without(tests, "origin"), *(("", advice) if mixed else (text, "")))
    if _any(tests.origin[tests.runout]):
        tests = _said(tests, note="A run-out has no origin, so those given for one are not used.")
    surface = tests.failed & (tests.origin == "surface")
    if _any(tests.defect_size[surface]) or _any(tests.fga_size[surface]):
        tests = _said(tests, note="Defect and FGA sizes of surface failures are not used.")
    return replace(
        tests,
        origin=np.where(tests.runout, "", tests.origin),
        defect_size=np.where(surface, np.nan, tests.defect_size),
        fga_size=np.where(surface, np.nan, tests.fga_size),
    )


def _defects(tests: FatigueTests, law: Law, defects: Defects) -> FatigueTests:
    sizes = np.unique(tests.defect_size[~np.isnan(tests.defect_size)])
    if defects.ignore:
        reason = "they are to be ignored"
    elif not law.takes_defects:
        reason = f"the law '{law.name}' takes none"
    elif len(sizes) < LEAST_SIZES:
        reason = f"the table has {len(sizes)} different ones, and {LEAST_SIZES} are needed"
    else:
        return tests
    if defects.size or defects.component_volume:
        key = "defects.size (--defect-size)" if defects.size else "defects.component_volume"
        raise InputError(f"{key}: needs a fit with defect sizes, but {reason}. Remove it.")
    text = f"The defect sizes are not used: {reason}." if len(sizes) else ""
    return _said(_without(tests, "defect_size"), *((text, "") if defects.ignore else ("", text)))


def _fga(tests: FatigueTests, law: Law) -> FatigueTests:
    paired = tests.fga_size[~np.isnan(tests.fga_size) & ~np.isnan(tests.defect_size)]
    if not _any(tests.fga_size):
        return tests
    if not law.takes_fga_sizes:
        reason = f"they bear on the fatigue limit of 'limit' and 'duplex', not on '{law.name}'"
    elif _any(tests.group) or _any(tests.ratio):
        reason = "they cannot be combined with groups or with several load ratios"
    elif len(np.unique(paired)) < fga.LEAST_SIZES:
        reason = f"{fga.LEAST_SIZES} different ones are needed, each with its defect's size"
    else:
        return tests
    return _said(_without(tests, "fga_size"), warning=f"The FGA sizes are not used: {reason}.")


def _volumes(tests: FatigueTests, defects: Defects) -> FatigueTests:
    if defects.component_volume is None:
        text = (
            "The volume column is ignored, so the curves are for parts like the specimens. To "
            "scale the defects to a component, give `component_volume` (--component-volume)."
        )
        return _said(_without(tests, "volume"), warning=text) if _any(tests.volume) else tests
    if (missing := np.flatnonzero(np.isnan(tests.volume))).size:
        raise InputError(
            f"{tests.source}: component_volume needs each specimen's volume, and test "
            f"{missing[0] + 1} has none. Fill a column `volume`, in mm³."
        )
    if defects.size:
        return _said(tests, note="For a given defect size, the component's volume has no effect.")
    return tests
