"""Each stated limit of a study is refused by name, before anything is sampled."""

import numpy as np
import pandas as pd
import pytest
from support import CLEAN, MODELS, command, sharp_only

import bayesfatigue as bf
from bayesfatigue.bayes import nuts


@pytest.fixture(autouse=True)
def no_sampling(monkeypatch):
    monkeypatch.setattr(nuts, "run", lambda *_: pytest.fail("The sampler was started."))


def table(count, groups=1):
    rng = np.random.default_rng(0)
    stress = rng.uniform(280, 400, count)
    cycles = np.minimum(1e6 * (stress / 300) ** -8 * rng.lognormal(0, 0.3, count), 1e6)
    batch = [f"B{k % groups}" for k in range(count)]
    return pd.DataFrame(
        {"stress": stress, "cycles": cycles, "runout": cycles == 1e6, "batch": batch}
    )


@pytest.mark.parametrize(
    ("key", "value", "most"),
    [
        ("draws", 50_001, "50000"),
        ("chains", 17, "16"),
        ("replicates", 100_001, "100000"),
        ("cycles", np.geomspace(1e4, 1e7, 201), "at most 200"),
    ],
)
def test_a_key_of_a_fit(key, value, most):
    with pytest.raises(bf.InputError, match=f"^{key}: .*{most}"):
        bf.SNModel(CLEAN).fit(**{key: value})


@pytest.mark.parametrize("kind", [bf.SNModel, bf.StaircaseModel])
def test_draws_times_chains_times_tests(kind):
    with pytest.raises(bf.InputError, match=r"16 chains × 126 tests.*100 million.*draws=49603"):
        kind(table(126)).fit(draws=50_000, chains=16)


def test_the_command_exits_2_and_writes_nothing(tmp_path):
    table(501).to_csv(tmp_path / "tests.csv", index=False)
    done = command("fit", tmp_path / "tests.csv", "--draws", 50_000, "-o", tmp_path / "out")
    assert done.status == 2 and "100 million" in done.err and not (tmp_path / "out").exists()


@pytest.mark.parametrize("kind", [bf.SNModel, bf.StaircaseModel])
def test_groups(kind):
    with pytest.raises(bf.InputError, match=r"'batch' makes 201 groups.*at most 200"):
        kind(table(603, 201), by="batch")


def test_the_most_groups_are_taken():
    assert "slope" in bf.SNModel(table(600, 200), by="batch").priors


@pytest.mark.parametrize("key", ["notched", "predict"])
def test_tables_of_a_notch_study(key):
    keys = sharp_only()
    with pytest.raises(bf.InputError, match=f"^{key}: 51 entries.*at most 50"):
        bf.NotchModel(**keys | {key: keys[key][:1] * 51})


def test_the_size_of_a_study_file(tmp_path):
    (tmp_path / "study.toml").write_text("#" * 1_000_001)
    with pytest.raises(bf.InputError, match="larger than 1 MB"):
        bf.read_study(tmp_path)


@pytest.mark.parametrize(("key", "most"), [("replicates", 100_000), ("specimens", 10_000)])
def test_a_coverage_study(key, most):
    with pytest.raises(bf.InputError, match=f"^{key}: .*{most:,}"):
        bf.coverage(MODELS / "alsi10mg", **{key: most + 1})


def test_the_simulated_campaigns_of_a_coverage_study(tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(f"kind = 'sn'\nfile = '{CLEAN}'\n[sampling]\ndraws = 3000\n")
    with pytest.raises(bf.InputError, match="10,000 tests is more than"):
        bf.coverage(study, specimens=10_000)
