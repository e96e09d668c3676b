"""A linear fit as the Wöhler parameters of pyLife, whose loads are amplitudes."""

import numpy as np
import pandas as pd

from bayesfatigue.data.strength import range_per_stress
from bayesfatigue.errors import InputError
from bayesfatigue.results.base import Margin
from bayesfatigue.results.sn.fits import Fits
from bayesfatigue.sn.law import Point


def woehler_parameters(fits: Fits, method: str | None, margin: Margin) -> pd.Series:
    family, tests = fits.model.family, fits.model.tests
    if family.law.name != "linear":
        raise InputError(f"law: '{family.law.name}' has no Wöhler parameters. Fit 'linear'.")
    lives = np.geomspace(tests.cycles.min(), tests.cycles.max(), 3)
    if method is not None:
        question = fits.question("stress", margin.reliability, cycles=lives)
        stress, spread = fits.bound(method, question, margin.confidence), 0.0
    elif family.life.name != "lognormal" or family.is_latent(Point(0, size=fits.part.defect_size)):
        raise InputError(
            "method: pyLife's scatter is lognormal, and that of this fit is not. Export a design "
            "curve instead, as with method='posterior'."
        )
    else:
        stress = fits.most_likely(fits.question("stress", cycles=lives))
        spread = 2 * family.life.quantile(0.9) * fits.estimate.values["life_scatter"]
    if not np.all(np.diff(stress) < 0):
        raise InputError(f"method: the {method} gives no falling curve here. Choose another.")
    upper, lower = -np.diff(np.log(lives)) / np.diff(stress)
    amplitude = range_per_stress(tests.measure or "amplitude", tests.load_ratio) / 2
    return pd.Series(
        {
            "k_1": upper,
            "k_2": lower,  # left out, pyLife would assume a fatigue limit at SD
            "ND": lives[1],
            "SD": amplitude * np.exp(stress[1]),
            "TN": np.exp(spread),
            "TS": np.exp(spread / upper),
            "failure_probability": 0.5,
        }
    )
