"""The files that a study names."""

import contextlib
import hashlib
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bayesfatigue.data.fields import StressField, read_field
from bayesfatigue.data.paths import StressPath, read_path
from bayesfatigue.data.specimens import FatigueTests, read_tests
from bayesfatigue.errors import InputError
from bayesfatigue.notch.specimen import Geometry
from bayesfatigue.study.notch_schema import FieldKeys, Series, Shape
from bayesfatigue.study.schema import File, SNStudy, Study


@contextlib.contextmanager
def within(place: str) -> Iterator[None]:
    """Put the file or the table before the message of an error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}{error}") from None


@dataclass
class Inputs:
    """Reads files relative to `folder`, and remembers them so that no result replaces one."""

    folder: Path = field(default_factory=Path)
    files: list[Path] = field(default_factory=list)

    def tests(self, table: Series | SNStudy, study: Study) -> FatigueTests:
        if isinstance(table.file, FatigueTests):
            return table.file
        grouping: Any = {"by": by} if (by := getattr(table, "by", None)) else {}
        return read_tests(
            self._source(table), columns=table.column, where=table.where, sheet=table.sheet,
            runout_at=table.runout_at, stress=study.stress, load_ratio=study.load_ratio,
            **grouping,
        )  # fmt: skip

    def geometry(self, shape: Shape) -> Geometry:
        sizes = shape.model_dump(exclude={*File.model_fields, *FieldKeys.model_fields})
        foreign = File if shape.shape == "field" else FieldKeys
        for key in sorted(foreign.model_fields.keys() & shape.model_fields_set - {"file"}):
            raise InputError(f"{key}: remove it. It does not apply to the shape '{shape.shape}'.")
        if shape.file is None:
            for key in File.model_fields.keys() & shape.model_fields_set:
                raise InputError(f"{key}: applies to a `file`, and there is none. Remove it.")
            return Geometry(**sizes)
        if shape.shape == "field":
            return Geometry(**sizes, field=self._field(shape))
        path = shape.file
        if not isinstance(path, StressPath):
            source = self._source(shape)
            path = read_path(source, columns=shape.column, where=shape.where, sheet=shape.sheet)
        return Geometry(**sizes, path=path)

    def checksums(self) -> list[dict[str, str]]:
        """Each file that was read, named as the study names it, with its SHA-256."""
        found = []
        for path in dict.fromkeys(self.files):
            if path.is_file():  # a pipe cannot be read twice
                with path.open("rb") as file:
                    digest = hashlib.file_digest(file, "sha256").hexdigest()
                name = path.relative_to(self.folder) if path.is_relative_to(self.folder) else path
                found.append({"file": name.as_posix(), "sha256": digest})
        return found

    def _field(self, shape: Shape) -> StressField:
        source = self._source(shape)
        if not isinstance(source, Path):
            raise InputError('file: a field is read from a file. Write file = "part.vtu".')
        keys = shape.model_dump(include=set(FieldKeys.model_fields))
        return read_field(source, shape.nominal_stress, **keys)

    def _source(self, table: File) -> Any:
        if hasattr(table.file, "columns") or table.file == "-":
            return table.file
        if not isinstance(table.file, str | os.PathLike):
            raise InputError(
                f'file: {table.file!r} is not a file\'s name. Write file = "tests.csv".'
            )
        self.files.append(self.folder / table.file)
        return self.files[-1]
