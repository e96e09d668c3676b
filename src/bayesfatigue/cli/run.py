"""`run`, `fit`, `staircase`, `report`, `compare` and `priors`: fitting and showing a result."""

import shlex
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from bayesfatigue.cli.flags import with_flags
from bayesfatigue.errors import InputError
from bayesfatigue.findings import Finding, texts
from bayesfatigue.hints import entered_by
from bayesfatigue.options import FitOptions, SamplingOptions

NOT_CONVERGED = 3

Tests = Annotated[str, typer.Argument(help="A text table, a workbook, or - for standard input.")]
StudyFile = Annotated[Path, typer.Argument(metavar="STUDY.toml", help="A study file.")]
StoredResult = Annotated[Path, typer.Argument(metavar="DIR/result.nc", help="A saved result.")]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="DIR", help="Folder for results [default: NAME-results]."
    ),
]
with_seed = with_flags(SamplingOptions, lambda name, _: name == "seed", defaults=False)


@with_seed
def run(study: StudyFile, output: Output = None, **options: Any) -> None:
    """Fit a study file; write a report, a summary, the draws and tables."""
    from bayesfatigue.study.files import default_folder, read_study

    with entered_by("study"):
        _fit_and_print(read_study(study), output or default_folder(study), options.get("seed"))


@with_flags(FitOptions)
def fit(data: Tests, output: Output = None, **options: Any) -> None:
    """Fit P-S-N design curves to a table of tests: posterior, LRCB and bootstrap."""
    from bayesfatigue.study.files import default_folder
    from bayesfatigue.study.sn import SNModel

    _fit_and_print(SNModel(data, **options), output or default_folder(data))


@with_flags(FitOptions, lambda _, option: not option.needs_curve)
def staircase(data: Tests, output: Output = None, **options: Any) -> None:
    """The strength at one life from a staircase: posterior, Dixon-Mood and Hück."""
    from bayesfatigue.study.files import default_folder
    from bayesfatigue.study.sn import StaircaseModel

    _fit_and_print(StaircaseModel(data, **options), output or default_folder(data))


def print_findings(findings: Iterable[Finding], of_fit: Iterable[Finding] = ()) -> None:
    """To standard error. Ends the command with its own status if a fit did not converge."""
    own, earlier = list(findings), list(of_fit)
    others = [text for text in texts(earlier, "warning") if text not in texts(own, "warning")]
    for label, lines in (
        ("Note", texts(own, "note")), ("Warning", texts(own, "warning")),
        ("Warning from the fit", others),
    ):  # fmt: skip
        for text in dict.fromkeys(lines):
            typer.echo(f"{label}: {text}", err=True)
    if any(finding.code == "not_converged" for finding in own + earlier):
        raise typer.Exit(NOT_CONVERGED)


def _as_typed() -> str:
    """The running command, without the folder of its results."""
    words, kept = iter(sys.argv[1:]), ["bayesfatigue"]
    for word in words:
        if word in ("-o", "--output"):
            next(words, None)
        elif not word.startswith(("-o", "--output=")):
            kept.append(word)
    return shlex.join(kept)


def _fit_and_print(model: Any, folder: Path, seed: int | None = None) -> None:
    from bayesfatigue.study.files import run_model
    from bayesfatigue.study.model import NotConverged

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotConverged)  # it is among the findings
        result = run_model(model, folder, seed, _as_typed())
    typer.echo("\n".join([result.summary["title"], *result.answer()]))
    try:
        print_findings(result.findings)
    finally:
        typer.echo(f"Report: {folder / 'report.html'}")


def report(
    result: StoredResult,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="[default: report.html beside it]"),
    ] = None,
) -> None:
    """Rebuild the report from a saved result, without sampling."""
    from bayesfatigue.results.loading import load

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
    from bayesfatigue.results import comparison
    from bayesfatigue.results.loading import load

    table = comparison.compare({str(path): load(path) for path in results})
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
