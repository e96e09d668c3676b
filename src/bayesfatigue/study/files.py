"""Study files: reading one into a model, and running it."""

import os
import tomllib
from pathlib import Path

from bayesfatigue.errors import InputError, require_choice
from bayesfatigue.limits import MOST_STUDY_BYTES
from bayesfatigue.study.inputs import Inputs, within
from bayesfatigue.study.notch import NotchModel
from bayesfatigue.study.notch_schema import NotchStudy
from bayesfatigue.study.outputs import NotchResult, SNResult
from bayesfatigue.study.schema import SNStudy, StaircaseStudy, validated
from bayesfatigue.study.sn import SNModel
from bayesfatigue.study.staircase import StaircaseModel
from bayesfatigue.writing import RESULT_FILES, require_writable


def read_study(path: str | os.PathLike[str]) -> NotchModel | SNModel | StaircaseModel:
    """The model that a study file describes, checked but not sampled."""
    path = Path(path)
    path = path / "study.toml" if path.is_dir() else path
    with within(f"{path}: "):
        keys = {"title": path.name, **_read_toml(path)}
        if "kind" not in keys:
            raise InputError(
                'kind: missing. Begin the file with kind = "notch", kind = "sn" or '
                'kind = "staircase".'
            )
        require_choice("kind", keys["kind"], ("notch", "sn", "staircase"))
        inputs = Inputs(path.parent, [path])
        if keys["kind"] == "notch":
            return NotchModel._of_study(validated(NotchStudy, keys), inputs)
        if keys["kind"] == "staircase":
            return StaircaseModel._of_study(validated(StaircaseStudy, keys), inputs)
        return SNModel._of_study(validated(SNStudy, keys), inputs)


def _read_toml(path: Path) -> dict:
    try:
        with path.open("rb") as file:
            raw = file.read(MOST_STUDY_BYTES + 1)
        if len(raw) > MOST_STUDY_BYTES:
            raise ValueError("it is larger than 1 MB")
        marked = raw.startswith((b"\xff\xfe", b"\xfe\xff"))  # as PowerShell writes it
        return tomllib.loads(raw.decode("utf-16" if marked else "utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.") from None
    except UnicodeDecodeError:
        raise InputError("this is not TOML text in UTF-8. Save the study file as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"this is not a TOML study file: {error}. Mend that place, or start from "
            "`bayesfatigue example`. For a table of tests, use `bayesfatigue fit`."
        ) from None


def default_folder(path: str | os.PathLike[str]) -> Path:
    """In the current folder, named after the file, or after the folder of a `study.toml`."""
    path = Path(path).resolve()
    name = path.parent.name if path.name == "study.toml" else path.stem
    return Path(f"{'stdin' if name == '-' else name}-results")


def run_model(
    model: NotchModel | SNModel | StaircaseModel,
    folder: Path,
    seed: int | None,
    command: str | None = None,
) -> NotchResult | SNResult:
    tables = ["lengths.csv"] if isinstance(model, NotchModel) else ["design.csv", "parameters.csv"]
    require_writable(folder, [*RESULT_FILES, *tables], model._inputs.files)
    result = model.fit(seed)
    result._record(command=command)
    result._write_folder(folder, model._inputs.files)
    return result


def run_study(
    path: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    seed: int | None = None,
) -> NotchResult | SNResult:
    """Fit a study file, and write the report, summary, draws and tables to the folder `output`."""
    return run_model(read_study(path), Path(output or default_folder(path)), seed)
