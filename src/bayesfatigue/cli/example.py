"""`bayesfatigue example`: the ready-to-run studies."""

import shutil
import tomllib
from pathlib import Path
from typing import Annotated

import typer

from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.study.examples import studies


def example(
    name: Annotated[str | None, typer.Argument(help="Leave it out for the list.")] = None,
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="[default: NAME]")] = None,
) -> None:
    """List the ready-to-run studies, or copy one to a folder."""
    known = studies()
    if name is None:
        for label, home in known.items():
            title = tomllib.loads((home / "study.toml").read_text(encoding="utf-8"))["title"]
            typer.echo(f"{label:{max(map(len, known))}}  {title}")
        return
    require_choice("example", name, known)
    folder, files = folder or Path(name), [f for f in known[name].iterdir() if f.is_file()]
    for file in files:
        if (target := folder / file.name).exists():
            raise InputError(f"{target}: exists already, and is left as it is. Choose another DIR.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copyfile(file, folder / file.name)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write here ({error.strerror}). Choose another DIR."
        ) from None
    typer.echo(f"Copied. Run it with: bayesfatigue run {folder / 'study.toml'}")
