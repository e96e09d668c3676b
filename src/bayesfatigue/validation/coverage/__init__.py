"""How often does a bound really hold? Repeat a study's campaign many times, and count."""

import hashlib
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bayesfatigue import writing
from bayesfatigue.data.writing import csv_text
from bayesfatigue.errors import InputError
from bayesfatigue.fitting.choices import sampling_for
from bayesfatigue.limits import MOST_SIMULATED_SPECIMENS
from bayesfatigue.options.checking import changed
from bayesfatigue.storage import files as storage
from bayesfatigue.study.files import read_study
from bayesfatigue.study.notch import NotchModel
from bayesfatigue.study.sn import TestsModel
from bayesfatigue.validation import replicates as runner
from bayesfatigue.validation.coverage.notch import notch_experiment
from bayesfatigue.validation.coverage.sn import life_experiment
from bayesfatigue.validation.coverage.staircase import staircase_experiment
from bayesfatigue.validation.coverage.trial import Claim, Experiment


def coverage(
    study: str | os.PathLike[str] | NotchModel | TestsModel,
    output: str | os.PathLike[str] | None = None,
    *,
    replicates: int = 200,
    specimens: int | None = None,
    true_law: str | None = None,
    true_life: str | None = None,
    truth: Mapping[str, float] | None = None,
    methods: Sequence[str] | None = None,
    cycles: Sequence[float] | None = None,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> pd.DataFrame:
    """For each method, the share of simulated campaigns in which its bound `held`.

    The study's fit is the truth, or the fit of `true_law` and `true_life` to its tests; `truth`
    sets single parameters. `specimens` changes the size of the campaign, or of each series.
    A fit that `failed` counts as a bound that did not hold; one that is `not_converged` counts as
    it came out. `margin` is the mean share of the true strength that a bound gave away, or the
    mean width of an interval. With an `output` folder the table is written there, and an
    interrupted study resumes.
    """
    runner.require_count(replicates)
    if specimens is not None and not 2 <= specimens <= MOST_SIMULATED_SPECIMENS:
        raise InputError(
            f"specimens: {specimens} is not possible. Give 2 to {MOST_SIMULATED_SPECIMENS:,}."
        )
    if output is not None:
        writing.require_writable(Path(output), ["coverage.csv", "coverage.json"])
    pool = runner.Workers(workers, scheduler)
    model = study if isinstance(study, NotchModel | TestsModel) else read_study(study)
    experiment: Experiment
    if isinstance(model, TestsModel):
        options = changed(model._options, {"seed": seed, "methods": methods, "cycles": cycles})
        options = replace(options, methods=options.methods or model._usual_methods)
        sampling = sampling_for(model._model, options)
        if model._model.family.law.uses_lives:
            experiment = life_experiment(
                model, options, specimens, true_law, true_life, truth or {}
            )
        elif true_law or cycles:
            key = "true_law" if true_law else "cycles"
            raise InputError(f"{key}: applies to S-N curves, and this is a staircase. Remove it.")
        else:
            experiment = staircase_experiment(
                model._model, options, specimens, true_life, truth or {}
            )
    else:
        sampling = model._sampling(seed=seed)
        own = {
            "true_law": true_law,
            "true_life": true_life,
            "truth": truth,
            "methods": methods,
            "cycles": cycles,
        }
        for key in (key for key, value in own.items() if value is not None):
            raise InputError(
                f"{key}: applies to S-N studies, and this is a notch study. Remove it."
            )
        experiment = notch_experiment(model._campaign, sampling, specimens)
    description, claims = experiment.description(), experiment.claims()
    identity = storage.to_json([description, [asdict(c) for c in claims], storage.versions()])
    name = f"replicates-{hashlib.sha256(identity.encode()).hexdigest()[:16]}.jsonl"
    journal = None if output is None else Path(output) / name
    verdicts = runner.run(experiment, replicates, pool, journal, "Replicates")
    rows = [
        _row(claim, each) for claim, each in zip(claims, zip(*verdicts, strict=True), strict=True)
    ]
    if output is not None:
        summary = {
            "format": storage.SUMMARY_FORMAT,
            "seed": sampling.seed,
            "versions": storage.versions(),
        }
        summary |= {"truth": description["truth"], "coverage": rows}
        files = {"coverage.csv": csv_text(rows), "coverage.json": storage.to_json(summary)}
        writing.write_together(Path(output), files)
    return pd.DataFrame(rows)


def _row(claim: Claim, verdicts: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    held = float(np.mean([verdict["held"] for verdict in verdicts]))
    # All or none holding would otherwise have no error, however few the replicates.
    share = min(max(held, 1 / (len(verdicts) + 1)), 1 - 1 / (len(verdicts) + 1))
    margins = [verdict["margin"] for verdict in verdicts if verdict["margin"] is not None]
    return {
        **asdict(claim),
        "held": held,
        "error": math.sqrt(share * (1 - share) / len(verdicts)),
        "margin": float(np.mean(margins)) if margins else None,
        "failed": sum(verdict["converged"] is None for verdict in verdicts),
        "not_converged": sum(verdict["converged"] is False for verdict in verdicts),
        "replicates": len(verdicts),
    }
