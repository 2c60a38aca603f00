"""`pensionlens simulate`, from its inputs to its output folder."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tomli_w

from pensionlens.compute.cluster import cluster_client
from pensionlens.compute.progress import Progress
from pensionlens.curves.benchmark import BenchmarkCurves, NoCurveError
from pensionlens.curves.quote import month_end_of
from pensionlens.duration.card import DurationSummary
from pensionlens.errors import InputError
from pensionlens.measures.study_curves import study_curves
from pensionlens.reporting.simulation.context import SimulationContext
from pensionlens.runs.folder import Run, open_run
from pensionlens.runs.manifest import Manifest, new_manifest, seal
from pensionlens.runs.publishing import check_free, published
from pensionlens.simulation.calibration import Calibration, calibrate
from pensionlens.simulation.chunks import Totals, run_chunk
from pensionlens.simulation.demo_curves import synthetic_curves
from pensionlens.simulation.experiment import Plan, SimulationResult, plan_simulation, summarise
from pensionlens.simulation.settings import SimulationSettings
from pensionlens.simulation.workers import local_workers
from pensionlens.storage.text import write_csv
from pensionlens.storage.workspace import Workspace
from pensionlens.study.loading import load_study, read_toml, validate_settings
from pensionlens.study.model import Study

_MOST_PROGRESS_LINES = 50


@dataclass(frozen=True)
class SimulationRequest:
    workspace: Workspace
    out: Path | None = None
    curves_study: Path | None = None
    settings_file: Path | None = None
    calibration_run: Path | None = None
    flags: Mapping[str, Any] = field(default_factory=dict)
    surface: bool = False


@dataclass(frozen=True)
class SimulationJob:
    plan: Plan
    context: SimulationContext
    manifest: Manifest
    target: Path


def prepare(request: SimulationRequest) -> SimulationJob:
    """Read and check every input, so that a fault shows before any worker or server starts.

    A flag overrides the settings file, which overrides the calibration, which overrides Table 1.
    """
    # Resolved, since a folder cannot be renamed onto a link to one.
    out = request.out.resolve() if request.out else None
    if out:
        check_free(out)
    written = read_toml(request.settings_file) if request.settings_file else {}
    study = load_study(request.curves_study) if request.curves_study else None
    run = open_run(request.calibration_run) if request.calibration_run else None
    curves = study_curves(study) if study else run.curves if run else synthetic_curves()
    curves_of = study.name if study else run.study.name if run else "demo"
    calibration = _calibration(run, curves) if run else None

    chosen = {"currency": study.schemes.currency} if study and study.schemes.currency else {}
    settings = _settings(request, chosen | (calibration.parameters if calibration else {}), written)
    try:
        plan = plan_simulation(settings, curves, request.surface)
    except NoCurveError:
        raise _no_curves(settings, curves, curves_of, request.settings_file) from None

    drawn = [
        curves.benchmark(settings.currency, month_end_of(f"{month}-28"), [])
        for month in settings.curve_months
    ]
    context = SimulationContext(
        {leg: curves.histories[leg].info for benchmark in drawn for leg in benchmark.legs},
        curves_of=curves_of,
        peers=any(benchmark.method == "peers" for benchmark in drawn),
        calibration=calibration,
        calibrated_to=run.manifest.run_id if run else None,
        synthetic_calibration=bool(run and run.study.synthetic),
    )
    stored = settings.model_dump(mode="json") | {
        "surface": request.surface,
        "calibrated_to": context.calibrated_to,
    }
    manifest = new_manifest(
        "simulation", stored, settings.seed, context.caveat, study, _curve_patterns(study)
    )
    target = out or request.workspace.reports / "simulation" / manifest.run_id
    return SimulationJob(plan, context, manifest, target)


def _settings(
    request: SimulationRequest, base: dict[str, Any], written: dict[str, Any]
) -> SimulationSettings:
    own = written | dict(request.flags)
    try:
        return validate_settings(SimulationSettings, base | own, request.settings_file)
    except InputError as error:
        if not request.calibration_run:
            raise
        # A fault that stands without the calibration is the file's.
        validate_settings(SimulationSettings, own, request.settings_file)
        problem = f"calibrating to this run gives a setting that cannot be simulated: {error.problem}"
        raise InputError(problem, "Set it in a file for --settings.", file=request.calibration_run) from None


def _no_curves(
    settings: SimulationSettings, curves: BenchmarkCurves, curves_of: str, file: Path | None
) -> InputError:
    """Here it is the settings that ask for a currency and months, so the remedy is not to add schemes or files."""
    currency = settings.currency
    months = [f"{month:%Y-%m}" for month in curves.months(currency)]
    if not months:
        remedy = "Set currency in a file for --settings, or name a study that has them with --curves."
        return InputError(f"'{curves_of}' has no {currency} curves.", remedy, file=file)
    lacking = ", ".join(month for month in settings.curve_months if month not in months)
    return InputError(
        f"'{curves_of}' has no {currency} curve for {lacking}; its curves run from {months[0]} to {months[-1]}.",
        f'Choose the months in a file for --settings, as in curve_months = ["{months[-1]}"].',
        file=file,
    )


def run_directly(
    job: SimulationJob, workers: int, scheduler: str | None, progress: Progress
) -> SimulationResult:
    chunks = job.plan.chunks
    if scheduler:
        with cluster_client(scheduler) as client:
            futures = client.map(run_chunk, chunks, pure=False)
            return finish(job, (future.result() for future in futures), progress)
    with local_workers(chunks, workers) as totals_of:
        return finish(job, map(totals_of, chunks), progress)


def finish(job: SimulationJob, parts: Iterable[Totals], progress: Progress) -> SimulationResult:
    """Gather the chunks' totals as they come, and write the job's folder."""
    from pensionlens.reporting.simulation.report import simulation_files

    with published(job.target) as folder:
        result = summarise(job.plan, _counted(parts, len(job.plan.chunks), progress))
        progress(0, 0, "Writing the report")
        write_csv(result.estimates.assign(caveat=job.context.caveat), folder / "simulation.csv")
        label = "".join(filter(str.isprintable, job.context.caveat))
        settings = f"# {label}\n{tomli_w.dumps(result.settings.model_dump(exclude_none=True))}"
        for name, content in [("settings.toml", settings), *simulation_files(result, job.context)]:
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(content.encode())
        seal(job.manifest, folder)
    return result


def _counted(parts: Iterable[Totals], total: int, progress: Progress) -> Iterator[Totals]:
    stride = -(-total // _MOST_PROGRESS_LINES)
    progress(0, total, "Simulating")
    for done, part in enumerate(parts, start=1):
        if done % stride == 0 and done < total:
            progress(done, total, "Simulating")
        yield part


def _calibration(run: Run, curves: BenchmarkCurves) -> Calibration:
    card = run.detail("duration", DurationSummary).card
    error = card.own_error("grouped") if card else None
    sample = run.sample.join(run.scheme_years["duration_source"])
    return calibrate(sample, curves, error.rmse_years if error else None)


def _curve_patterns(study: Study | None) -> list[str] | None:
    """None stands for all of a study's files, as peers' curves come from its schemes."""
    if study is None or study.benchmark.method == "peers":
        return None
    return study.curves.patterns()
