"""Do the 90 % intervals hold the parameters that campaigns were simulated from? Seeds 0 to 19.

python -m evidence.recovery [--workers N]
"""

import argparse
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np

import bayesfatigue as bf
from bayesfatigue.bayes.sampling import Sampling, sample
from bayesfatigue.sn.laws import LAWS
from bayesfatigue.sn.life import LIVES
from bayesfatigue.validation import replicates
from evidence.campaigns import Plan


def plan_for(law: str, life: str) -> Plan:
    """With run-outs, whose defects are not measured."""
    specimens, top = (40, 450) if law == "duplex" else (30, 420)
    runout_at = 4e6 if law == "linear" else 1e7
    return Plan(law, life, specimens, (240, top), runout_at, LAWS[law].takes_defects)


def recovered(plan: Plan, seed: int) -> dict[str, bool]:
    model = bf.SNModel(plan.tests(seed), plan.law, plan.life)._model
    posterior = sample(model, Sampling(seed, chains=2, quiet=True))
    held = {"converged": posterior.diagnostics.converged}
    for name, value in plan.truth_at(model.family.anchors).items():
        low, high = np.quantile(posterior.values[name], [0.05, 0.95])
        held[name] = bool(low <= value <= high)
    return held


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int)
    workers = replicates.Workers(parser.parse_args().workers)
    for law in (name for name in LAWS if LAWS[name].has_classical_fits):
        for life in LIVES:
            journal = Path("out/evidence/recovery", f"{law}-{life}.jsonl")
            each = replicates.run(
                partial(recovered, plan_for(law, life)), 20, workers, journal, law
            )
            counts = Counter(name for held in each for name in held if held[name])
            print(f"{law}, {life}: " + ", ".join(f"{k} {counts[k]}" for k in each[0]), flush=True)
