"""Execute the notebooks, and store their outputs unless --check is given."""

import argparse
from pathlib import Path

import nbformat
from nbclient import NotebookClient

FOLDER = Path(__file__).resolve().parents[1] / "notebooks"
CELL_SECONDS = 900


def execute(path: Path) -> nbformat.NotebookNode:
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(
        notebook, timeout=CELL_SECONDS, record_timing=False, coalesce_streams=True
    )
    client.execute(cwd=FOLDER)
    for cell in notebook.cells:
        # Libraries' warnings name paths of the machine, which mean nothing to a reader.
        for output in [one for one in cell.get("outputs", []) if one.get("name") == "stderr"]:
            print(output.text)
            cell.outputs.remove(output)
    return notebook


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=sorted(FOLDER.glob("*.ipynb")))
    parser.add_argument("--check", action="store_true", help="leave the files as they are")
    asked = parser.parse_args()
    for path in asked.paths:
        print(path.name, flush=True)
        executed = execute(path)
        if not asked.check:
            nbformat.write(executed, path)
