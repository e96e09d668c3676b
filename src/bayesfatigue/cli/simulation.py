"""`validate coverage` and `validate calibration`: the evidence that comes from simulation."""

from pathlib import Path
from typing import Annotated, Any

import typer

from bayesfatigue.cli.flags import numbers
from bayesfatigue.cli.run import Output, StudyFile, with_seed
from bayesfatigue.errors import require_choice
from bayesfatigue.options import SamplingOptions

Replicates = Annotated[int, typer.Option(metavar="N", help="Simulated campaigns.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Processes [default: all cores].")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Send the replicates to this Dask scheduler.")
]


@with_seed
def coverage(
    study: StudyFile,
    output: Output = None,
    replicates: Replicates = 200,
    specimens: Annotated[
        int | None, typer.Option(metavar="N", help="In the campaign, or in each notch series.")
    ] = None,
    true_law: Annotated[
        str | None, typer.Option(metavar="LAW", help="If not the fitted one.")
    ] = None,
    true_life: Annotated[
        str | None, typer.Option(metavar="DIST", help="If not the fitted one.")
    ] = None,
    methods: Annotated[str | None, typer.Option(metavar="M,M", help="If not the study's.")] = None,
    cycles: Annotated[str | None, typer.Option(metavar="N,N", help="If not the study's.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    **options: Any,
) -> None:
    """Repeat a study's campaign, and count how often each bound holds. Rerun it to resume."""
    from bayesfatigue.figures import figure
    from bayesfatigue.study.files import default_folder
    from bayesfatigue.validation.coverage import coverage as measure

    folder = output or default_folder(study)
    table = measure(
        study, folder, replicates=replicates, specimens=specimens, true_law=true_law,
        true_life=true_life, methods=methods.split(",") if methods else None,
        cycles=numbers(cycles, "cycles") if cycles else None,
        **options, workers=workers, scheduler=scheduler,
    )  # fmt: skip
    for row in table.to_dict("records"):
        life = f" at {figure(row['cycles'])} cycles" if row["cycles"] else ""
        kind = "width" if row["quantity"].startswith("length") else "strength given away"
        margin = f"{kind} {100 * row['margin']:.1f} %; " if row["failed"] < replicates else ""
        typer.echo(
            f"{row['quantity']}{life}, {row['method']}: held {100 * row['held']:.1f} ± "
            f"{100 * row['error']:.1f} % (meant: {100 * row['nominal']:g} %); {margin}"
            f"{row['failed']} of {replicates} fits failed, {row['not_converged']} did not converge."
        )
    typer.echo(f"Table: {folder / 'coverage.csv'}")


@with_seed
def calibration(
    models: Annotated[list[str] | None, typer.Argument(help="[default: all]")] = None,
    output: Output = None,
    replicates: Replicates = 200,
    workers: Workers = None,
    scheduler: Scheduler = None,
    **options: Any,
) -> None:
    """Simulation-based calibration of each model, with rank plots. Exits 1 if one fails."""
    from bayesfatigue.options.checking import changed
    from bayesfatigue.report.calibration import rank_plot
    from bayesfatigue.report.page import Page, Section
    from bayesfatigue.validation import replicates as runner
    from bayesfatigue.validation.calibration import ENOUGH_REPLICATES, SIGNIFICANCE, calibrate
    from bayesfatigue.validation.simulators import simulators
    from bayesfatigue.writing import require_writable, write_file

    known, folder = simulators(), output or Path("calibration-results")
    for name in models or []:
        require_choice("model", name, known)
    runner.require_count(replicates)
    pool, seed = runner.Workers(workers, scheduler), changed(SamplingOptions(), options).seed
    require_writable(folder, ["report.html"])
    plots, failed = [], []
    for name in models or known:
        journal = folder / f"ranks-{name}-{seed}.jsonl"
        found = calibrate(name, known[name], replicates, seed, pool, journal)
        line = (
            f"{name}: ranks {'uniform' if found.uniform else 'NOT uniform'} (p = "
            f"{found.p_value:.3f}). {found.not_converged} of {replicates} fits did not converge."
        )
        typer.echo(line)
        plots.append(rank_plot(found.ranks, SIGNIFICANCE, line))
        failed += [] if found.uniform else [name]
    lead = f"Ranks are not uniform for {', '.join(failed)}." if failed else "All ranks are uniform."
    if replicates < ENOUGH_REPLICATES:
        weak = f"Fewer than {ENOUGH_REPLICATES} replicates can reveal only gross errors."
        typer.echo(weak)
        lead += f" {weak}"
    text = "Simulated campaigns. Where a line leaves the grey band, the ranks are not uniform."
    page = Page("Simulation-based calibration", [lead], [Section("Rank plots", [text, *plots])])
    typer.echo(f"Report: {write_file(folder / 'report.html', page.html())}")
    raise typer.Exit(bool(failed))
