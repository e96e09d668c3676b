"""`bayesfatigue plan`: the notch and the number of specimens for a wanted precision."""

import json
import sys
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from bayesfatigue.cli.notch import Json, Loading, Method, PlainDiameter, Poisson

if TYPE_CHECKING:
    from bayesfatigue.classical.planning import Alternative


def plan(
    length: Annotated[float, typer.Option(help="The length that you expect, mm.")],
    scatter: Annotated[
        float, typer.Option(help="The strengths' standard deviation over their mean.")
    ] = 0.05,
    precision: Annotated[
        float, typer.Option(help="The wanted standard deviation of the length over its mean.")
    ] = 0.1,
    ncv: Annotated[
        float, typer.Option(help="How many times the notch may magnify the scatter; 4 to 7.")
    ] = 5.0,
    diameter: Annotated[float, typer.Option(help="The notched bar's outer diameter, mm.")] = 20.0,
    angle: Annotated[float, typer.Option(help="The notch's opening: 60 or 90 degrees.")] = 90.0,
    loading: Loading = "axial",
    method: Method = "line",
    root_radius: Annotated[
        float | None, typer.Option(help="Plan for this radius in mm, instead of for --ncv.")
    ] = None,
    poisson: Poisson = 0.3,
    plain_diameter: PlainDiameter = None,
    as_json: Json = False,
) -> None:
    """The largest usable root radius and the number of specimens for a wanted precision."""
    from bayesfatigue.classical import planning

    found = planning.plan(
        length=length,
        scatter=scatter,
        precision=precision,
        ncv=ncv,
        diameter=diameter,
        angle=angle,
        loading=loading,
        method=method,
        root_radius=root_radius,
        poisson=poisson,
        plain_diameter=plain_diameter,
    )
    for warning in found.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if as_json:
        print(json.dumps(asdict(found), indent=2, allow_nan=False))
        return
    limit = " or less" if root_radius is None else ""
    print(
        f"root radius    {found.root_radius:.3g} mm{limit}\n"
        f"bar            diameter {diameter:g} mm, notch {found.depth:g} mm deep, {angle:g}°\n"
        f"specimens      {found.specimens} plain and {found.specimens} notched, each giving a "
        f"strength with a scatter of {100 * scatter:g} %\n"
        f"precision      {100 * found.precision:.1f} % of the length (one standard deviation)\n"
        f"normalised CV  {found.ncv:.2f}\n"
        f"kf             {found.kf:.4g}\n"
        f"sensitivity    {found.sensitivity:.3g} (relative change of the length per unit of Kf)"
    )
    if found.options:
        _show_options(found.options)


def _show_options(options: "tuple[Alternative, ...]") -> None:
    cells = {(option.diameter, option.root_radius): f"{option.ncv:.2f}" for option in options}
    diameters, radii = (sorted(set(sizes)) for sizes in zip(*cells, strict=True))
    print("\nNormalised CV by diameter (down) and root radius (across), in mm; - has no fit")
    print(" " * 6 + "".join(f"{radius:8g}" for radius in radii))
    for diameter in diameters:
        row = "".join(f"{cells.get((diameter, radius), '-'):>8}" for radius in radii)
        print(f"{diameter:6g}{row}")
