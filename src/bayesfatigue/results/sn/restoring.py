"""What a stored result says of its models, and building them again from that."""

import json
from dataclasses import asdict, replace
from inspect import signature
from typing import Any

import numpy as np
import xarray as xr

from bayesfatigue.bayes.sn import LifeModel, by_specimen
from bayesfatigue.classical.bootstrap import Replicates
from bayesfatigue.data.specimens import FatigueTests
from bayesfatigue.errors import InputError
from bayesfatigue.results import storage
from bayesfatigue.results.base import Row
from bayesfatigue.results.sn.evaluation import Evaluation
from bayesfatigue.results.sn.fits import Fits, Part
from bayesfatigue.sn import laws, likelihood
from bayesfatigue.sn.family import Family
from bayesfatigue.sn.law import Law
from bayesfatigue.sn.laws.flexible import Flexible
from bayesfatigue.sn.life import LIVES
from bayesfatigue.sn.population import Population

_PASS_IT = "Pass the law that was fitted, as in bayesfatigue.load(path, law=MyLaw(...))."


def of_group(tests: FatigueTests, group: str | None) -> FatigueTests:
    """One group's tests as a series of their own."""
    if group is None:
        return tests
    own = tests.take(tests.group == group)
    own = replace(own, group=np.full(len(own), ""), grouped_by=None)
    if np.ptp(own.ratio) == 0:
        return replace(own, load_ratio=float(own.ratio[0]), ratio=np.full(len(own), np.nan))
    return own


def described(evaluation: Evaluation) -> Row:
    """For the attribute `study` of the result."""
    model, law = evaluation.lead.model, evaluation.lead.model.family.law

    def each(fitted: dict[str | None, Fits]) -> list[Row]:
        return [
            {
                "group": group,
                "law": None if fits is evaluation.lead else fits.model.family.law.name,
                "anchors": fits.model.family.anchors,
                "failed": fits.replicates and fits.replicates.failed,
            }
            for group, fits in fitted.items()
        ]

    return {
        "source": model.tests.source,
        "fixed": model.priors.fixed,
        "own_law": None if laws.is_shipped(law) else {"settings": _settings(law)},
        "population": asdict(law.population) if isinstance(law, Flexible) else None,
        "classical": each(evaluation.classical),
        "baseline": each(evaluation.baseline),
        "design_ratio": evaluation.design_ratio,
        "walker_prior": evaluation.walker_prior,
    }


def _settings(law: Law) -> Row | None:
    """The law's attributes, if JSON gives them back just as they are."""
    if any(vars(kind).get("__slots__") for kind in type(law).__mro__):
        return None
    try:
        again = json.loads(json.dumps(vars(law), allow_nan=False))
        return again if again == vars(law) else None
    except (TypeError, ValueError):
        return None


def replicates_dataset(classical: dict[str | None, Fits]) -> xr.Dataset | None:
    """With groups, along `group`, and filled up with NaN where replicates failed."""
    each = {
        group: xr.Dataset({k: ("replicate", v) for k, v in fits.replicates.values.items()})
        for group, fits in classical.items()
        if fits.replicates
    }
    if None in each or not each:
        return each.get(None)
    most = max(one.sizes["replicate"] for one in each.values())
    padded = [one.pad(replicate=(0, most - one.sizes["replicate"])) for one in each.values()]
    return xr.concat(padded, "group", data_vars="all").assign_coords(group=list(each))


def restored(tree: xr.DataTree, summary: Row, law: Law | None) -> Evaluation:
    study = json.loads(tree.attrs["study"])
    tests = storage.tests_from(
        tree["observed_data"], source=study["source"], measure=summary["stress"],
        load_ratio=summary["load_ratio"], unit=summary.get("unit", "MPa"),
        grouped_by=summary.get("by"),
    )  # fmt: skip
    part = Part(summary["defects"]["defect_size"], summary["defects"]["component_volume"])
    law = law or _stored_law(summary, study)

    def fits_of(law: Law, anchors: dict[str, float], group: str | None) -> Fits:
        own = of_group(tests, group)
        if "reference_size" not in anchors:
            own = replace(own, defect_size=np.full(len(own), np.nan))
        family = replace(Family.around(own, law, LIVES[summary["life"]]), anchors=anchors)
        return Fits(LifeModel.with_those_of(family, own, study["fixed"]), part)

    lead = fits_of(law, summary["anchors"], None)
    if not laws.is_shipped(law) or law.name != summary["law"] or study.get("own_law"):
        _require_the_same(lead, tree, summary)
    if "posterior" in tree:
        stored = {name: tree["posterior"][name].to_numpy() for name in lead.model.names}
        lead.draws = {name: v.reshape(-1, *v.shape[2:]) for name, v in stored.items()}

    def each(key: str) -> dict[str | None, Fits]:
        # In format 1 every method has the one law.
        failed = (summary["bootstrap"] or {}).get("failed")
        found = {}
        for row in study.get(key, [{"group": None, "law": None, "failed": failed}]):
            named = law if row["law"] == law.name else laws.SHIPPED.get(row["law"])
            fits = fits_of(named, row["anchors"], row["group"]) if named else lead
            if row["failed"] is not None:
                data = tree["bootstrap"].to_dataset()
                data = data.sel(group=row["group"]) if "group" in data.dims else data
                data = data[fits.surface.coordinates.names].dropna("replicate")
                values = {str(name): column.to_numpy() for name, column in data.items()}
                fits.replicates = Replicates(values, row["failed"])
            found[row["group"]] = fits
        return found

    more = {key: study.get(key) for key in ("design_ratio", "walker_prior")}
    return Evaluation(lead, each("classical"), each("baseline"), **more)


def _stored_law(summary: Row, study: Row) -> Law:
    name, own = summary["law"], study.get("own_law")
    if not own and name == Flexible.name:
        return Flexible(summary["material"], Population(**study["population"]))
    if not own and name in laws.SHIPPED:
        return laws.SHIPPED[name]
    kinds = [kind for kind in laws.users_classes() if kind.name == name]
    if len(kinds) != 1:
        count = f"{len(kinds)} classes have" if kinds else "no class has"
        raise InputError(f"law: in this program {count} the name '{name}'. {_PASS_IT}")
    kind: Any = kinds[0]
    if own and own["settings"] is not None:
        law = object.__new__(kind)
        vars(law).update(own["settings"])
        return law
    if own or signature(kind).parameters:
        raise InputError(f"law: the file does not hold the settings of '{name}'. {_PASS_IT}")
    return kind()


def _require_the_same(fits: Fits, tree: xr.DataTree, summary: Row) -> None:
    """A user's law must give the settings, the likelihood and the curve that were stored."""
    family, tests = fits.model.family, fits.model.tests
    own = json.loads(tree.attrs["study"]).get("own_law") or {}
    same = family.law.name == summary["law"] and own.get("settings") in (
        None,
        _settings(family.law),
    )
    likeliest = {row["name"]: row["maximum_likelihood"] for row in summary["parameters"]}
    if same and fits.has_estimate:
        same = set(likeliest) == set(fits.model.priors)
    if same and fits.has_estimate:
        blocks = likelihood.Specimens(family, tests).blocks()
        height = likelihood.total(likelihood.log_terms(family, likeliest, blocks)).item()
        in_log10 = height + tests.failed.sum() * likelihood.TO_LOG10
        same = abs(in_log10 - summary["max_log_likelihood"]) < 1e-3
    elif same and "log_likelihood" in tree:
        same = _gives_the_stored_terms(fits, tree)
    if not same:
        raise InputError(f"law: '{family.law.name}' is not the law that was fitted. {_PASS_IT}")


def _gives_the_stored_terms(fits: Fits, tree: xr.DataTree) -> bool:
    """Each test's log-likelihood at the first draw, for a fit that has no maximum of its own."""
    if not set(fits.model.names) <= set(tree["posterior"].data_vars):
        return False
    tests, stored = fits.model.tests, tree["log_likelihood"]
    first = {name: tree["posterior"][name].to_numpy()[0, :1] for name in fits.model.names}
    terms, _ = by_specimen(fits.model.family, tests, first, np.random.default_rng(0))
    wanted = stored["life_and_origin" if "life_and_origin" in stored else "life"].to_numpy()[0, 0]
    return np.allclose(terms[0] + tests.failed * likelihood.TO_LOG10, wanted, 1e-4, 1e-3)
