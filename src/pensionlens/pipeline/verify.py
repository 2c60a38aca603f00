"""Verifying a run: its hashes and, if asked, its figures."""

from pathlib import Path
from tempfile import TemporaryDirectory

from pensionlens.compute.progress import Progress
from pensionlens.errors import InputError
from pensionlens.pipeline.sequence import run_steps
from pensionlens.runs.draft import RunRequest
from pensionlens.runs.folder import Run, open_run, run_folder
from pensionlens.runs.manifest import changed_inputs, read_manifest
from pensionlens.runs.recomputed import compare_recomputed
from pensionlens.runs.verification import Verdict, verify_hashes
from pensionlens.storage.workspace import Workspace
from pensionlens.study.model import Study


def verify_run(path: str | Path, *, rerun: bool = False, progress: Progress | None = None) -> Verdict:
    """Check a run's files against its manifest. With `rerun`, also compute it again and compare."""
    folder = run_folder(path).resolve()
    hashes = verify_hashes(folder)
    if not rerun or not hashes.passed:
        return hashes
    if read_manifest(folder).kind == "simulation":
        remedy = "Repeat its `pensionlens simulate` command, with --settings naming its settings.toml."
        raise InputError("--rerun is for the run of a study, and this is a simulation.", remedy, file=folder)
    stored = open_run(folder)
    if changed := changed_inputs(stored.manifest, folder):
        failures = [f"{record.path}: this input is gone or has changed since the run" for record in changed]
        return Verdict(
            failures, [*hashes.remarks, "Restore the inputs. A run with --keep-inputs holds its own."]
        )

    with TemporaryDirectory() as scratch:
        # An empty workspace and cache, so that no stored model or curve is taken on trust.
        workspace = Workspace(Path(scratch), cache=Path(scratch) / "cache")
        request = RunRequest(workspace, notices=tuple(stored.manifest.notices))
        figures = compare_recomputed(stored, open_run(run_steps(_as_it_ran(stored), request, progress)))
    return Verdict(figures.failures, [*hashes.remarks, *figures.remarks])


def _as_it_ran(run: Run) -> Study:
    """With the date that it projected to, since "latest" may mean a later month today."""
    if run.study.projection is None:
        return run.study
    pinned = run.study.projection.model_copy(update={"to": run.manifest.projected_to})
    return run.study.model_copy(update={"projection": pinned})
