"""`run`, `fit`, `report`, `compare` and `priors`: the commands that fit or show a result."""

import shlex
import sys
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from bayesfatigue.cli.reading import By, Column, LoadRatio, RunoutAt, Sheet, Stress, Where, pairs
from bayesfatigue.errors import InputError

NOT_CONVERGED = 3

StudyFile = Annotated[Path, typer.Argument(metavar="STUDY.toml", help="A study file.")]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="DIR", help="Folder for results [default: NAME-results]."
    ),
]
Seed = Annotated[
    int | None, typer.Option(metavar="N", help="The same seed gives the same numbers.")
]
Material = Annotated[
    str | None, typer.Option(metavar="metal|weld|composite", help="Chooses the learned priors.")
]


def run(study: StudyFile, output: Output = None, seed: Seed = None) -> None:
    """Fit a study file; write a report, a summary, the draws and tables."""
    from bayesfatigue.study.files import default_folder, read_study

    fit_and_tell(read_study(study), output or default_folder(study), seed)


def fit(
    data: Annotated[str, typer.Argument(help="A text table, a workbook, or - for standard input.")],
    output: Output = None,
    law: Annotated[
        str, typer.Option(help="auto, flexible, linear, limit, duplex or random_limit.")
    ] = "auto",
    material: Material = None,
    by: By = None,
    slope: Annotated[
        float | None, typer.Option(metavar="K", help="Fix the slope, as weld rules do.")
    ] = None,
    design_ratio: Annotated[
        float | None, typer.Option(metavar="R", help="Curves for this load ratio.")
    ] = None,
    life: Annotated[str, typer.Option(help="lognormal or weibull.")] = "lognormal",
    reliability: Annotated[float, typer.Option(help="Share of parts that survive.")] = 0.9,
    confidence: Annotated[float, typer.Option(help="Confidence in that share.")] = 0.9,
    cycles: Annotated[
        str | None,
        typer.Option(metavar="N,N", help="Lives [default: a grid over the tested ones]."),
    ] = None,
    defect_size: Annotated[
        float | None, typer.Option(metavar="UM", help="Curves for this sqrt(area), in µm.")
    ] = None,
    component_volume: Annotated[
        float | None, typer.Option(metavar="MM3", help="Curves for the defects in this volume.")
    ] = None,
    ignore_defects: Annotated[
        bool, typer.Option("--ignore-defects", help="Leave the defect sizes out.")
    ] = False,
    methods: Annotated[
        str, typer.Option(metavar="M,M", help="Of posterior, lrcb, bootstrap and tolerance.")
    ] = "posterior,lrcb,bootstrap",
    seed: Seed = None,
    draws: Annotated[int | None, typer.Option(metavar="N", help="In each of four chains.")] = None,
    column: Column = None,
    where: Where = None,
    sheet: Sheet = None,
    runout_at: RunoutAt = None,
    stress: Stress = None,
    load_ratio: LoadRatio = None,
) -> None:
    """Fit P-S-N design curves to a table of tests: posterior, LRCB and bootstrap."""
    from bayesfatigue.study.files import default_folder
    from bayesfatigue.study.inputs import Inputs
    from bayesfatigue.study.schema import SNStudy, validated
    from bayesfatigue.study.sn import SNModel

    keys = {
        "file": data,
        "column": pairs(column, "--column"),
        "where": pairs(where, "--where"),
        "sheet": sheet,
        "runout_at": runout_at,
        "stress": stress,
        "load_ratio": load_ratio,
        "law": law,
        "material": material,
        "by": by,
        "slope": slope,
        "design_ratio": design_ratio,
        "life": life,
        "defects": {
            "size": defect_size,
            "component_volume": component_volume,
            "ignore": ignore_defects,
        },
        "design": {
            "reliability": reliability,
            "confidence": confidence,
            "cycles": lives(cycles),
            "methods": [method.strip() for method in methods.split(",")],
        },
        "sampling": {"draws": draws},
    }
    model = SNModel._of_study(validated(SNStudy, keys), Inputs())
    fit_and_tell(model, output or default_folder(data), seed)


def lives(text: str | None) -> list[float] | None:
    remedy = f"--cycles {text}: give lives between commas, with no thousands mark, as in 1e5,1e6."
    if text is None:
        return None
    if any(entry.strip().startswith("00") for entry in text.split(",")):
        raise InputError(remedy)
    try:
        return [float(entry) for entry in text.split(",")]
    except ValueError:
        raise InputError(remedy) from None


def _as_typed() -> str:
    """The running command, without the folder of its results."""
    words, kept = iter(sys.argv[1:]), ["bayesfatigue"]
    for word in words:
        if word in ("-o", "--output"):
            next(words, None)
        elif not word.startswith(("-o", "--output=")):
            kept.append(word)
    return shlex.join(kept)


def fit_and_tell(model: Any, folder: Path, seed: int | None) -> None:
    from bayesfatigue.study.files import run_model
    from bayesfatigue.study.outputs import NotConverged

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotConverged)  # it is among the warnings below
        result = run_model(model, folder, seed, _as_typed())
    typer.echo("\n".join([result.summary["title"], *result.answer()]))
    for kind in ("note", "warning"):
        for text in result.summary[f"{kind}s"]:
            typer.echo(f"{kind.capitalize()}: {text}", err=True)
    typer.echo(f"Report: {folder / 'report.html'}")
    if not result.converged:
        raise typer.Exit(NOT_CONVERGED)


def report(
    result: Annotated[Path, typer.Argument(metavar="DIR/result.nc", help="A saved result.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="[default: report.html beside it]"),
    ] = None,
) -> None:
    """Rebuild the report from a saved result, without sampling."""
    from bayesfatigue.study.outputs import load

    result = result / "result.nc" if result.is_dir() else result
    target = output or result.parent
    target = target / "report.html" if target.is_dir() or not target.suffix else target
    loaded = load(result)
    if target.resolve() == result.resolve():
        raise InputError(f"{target}: the report would replace the result. Choose another name.")
    typer.echo(f"Report: {loaded.report(target)}")


def compare(
    results: Annotated[list[Path], typer.Argument(metavar="DIR/result.nc...", help="Two or more.")],
) -> None:
    """Rank fits of the same tests by how well they predict unseen ones (PSIS-LOO)."""
    from bayesfatigue.results.sn import comparison
    from bayesfatigue.study.outputs import load

    table = comparison.compare(
        {str(p): load(p / "result.nc" if p.is_dir() else p) for p in results}
    )
    typer.echo(table.drop(columns="warning").to_string(float_format="{:.1f}".format))
    typer.echo("A difference within about twice `dse` does not tell two laws apart.")
    for name, text in table["warning"].items():
        if text:
            typer.echo(f"Warning: {name}: {text}", err=True)


def priors(study: StudyFile) -> None:
    """Print a study's priors, and the range that each gives before any test is seen."""
    from bayesfatigue.study.files import read_study

    model = read_study(study)
    drawn = model.prior_predictive(4000)
    typer.echo(f"{model.priors}\n\nPrior prediction: 5 %, 50 % and 95 %")
    for name, values in drawn.drop_vars("runout", errors="ignore").items():
        typer.echo(
            f"{name}: " + ", ".join(f"{q:.3g}" for q in values.quantile([0.05, 0.5, 0.95]).values)
        )
