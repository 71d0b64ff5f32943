"""Collect each notebook as one test: it must run, and be saved with its outputs."""

import copy
import os
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest


def pytest_addoption(parser):
    parser.addoption("--save-outputs", action="store_true", help="store the notebooks' new outputs")


def pytest_collect_file(file_path, parent):
    if file_path.suffix == ".ipynb":
        return NotebookFile.from_parent(parent, path=file_path)
    return None


def execute(notebook, folder):
    """A copy of `notebook`, run in a new kernel as JupyterLab would run it."""
    from nbclient import NotebookClient
    from traitlets.config import Config

    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    with TemporaryDirectory() as sockets:
        config = Config()
        if os.name == "posix":  # kernels that start together can race for a TCP port
            config.KernelManager.update(transport="ipc", ip=str(Path(sockets, "kernel")))
        client = NotebookClient(
            copy.deepcopy(notebook),
            config=config,
            kernel_name="python3",
            timeout=300,
            record_timing=False,
            store_widget_state=False,
            coalesce_streams=True,
        )
        return client.execute(cwd=str(folder), env={**os.environ, "PATH": path})


def shows_something(cell):
    """Whether `cell` has a result. Progress lines and warnings come and go, so do not count."""
    return any(
        output.output_type == "execute_result"
        or (output.get("name") == "stdout" and output.text.strip())
        or any(kind.startswith("image/") for kind in output.get("data", ()))
        for output in cell.get("outputs", ())
    )


def unexecuted(saved, fresh):
    """The sources of the cells that were saved with an error, or without their result."""
    return [
        old.source
        for old, new in zip(saved.cells, fresh.cells, strict=True)
        if (shows_something(new) and not old.outputs)
        or any(output.output_type == "error" for output in old.get("outputs", ()))
    ]


class NotebookFile(pytest.File):
    def collect(self):
        yield Notebook.from_parent(self, name="run")


class Notebook(pytest.Item):
    def runtest(self):
        import nbformat

        saved = nbformat.read(self.path, as_version=4)
        fresh = execute(saved, self.path.parent)
        if self.config.getoption("save_outputs", default=False):
            nbformat.write(fresh, self.path)
        elif cells := unexecuted(saved, fresh):
            pytest.fail(
                f"{self.path.name} was saved unexecuted. Run all its cells and save it, or run "
                f"`make outputs`. The first cell without its result is:\n\n{cells[0]}",
                pytrace=False,
            )

    def repr_failure(self, excinfo, style=None):
        from nbclient.exceptions import CellExecutionError

        if isinstance(excinfo.value, CellExecutionError):
            return str(excinfo.value)
        return super().repr_failure(excinfo, style)

    def reportinfo(self):
        return self.path, None, str(self.path.relative_to(self.config.rootpath))
