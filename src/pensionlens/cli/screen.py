"""`pensionlens screen`."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from pensionlens.cli.options import AsJson, RunDir, WorkspaceDir
from pensionlens.cli.terminal import print_fitted, print_json, printable, tell
from pensionlens.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_ROWS_IN_A_TABLE = 20
_STAGES = {"To look at": ("open", "lapsed"), "In hand": ("asked", "escalated"), "Settled": ("explained",)}


def command(
    run_dir: RunDir,
    year: Annotated[list[int] | None, typer.Option(help="Only this year. May be repeated.")] = None,
    industry: Annotated[
        list[str] | None, typer.Option(help="Only this industry, or part of its name. May be repeated.")
    ] = None,
    flag: Annotated[
        list[str] | None, typer.Option(help="aggressive, uncertain, prudent or in_line. May be repeated.")
    ] = None,
    limit: Annotated[
        int | None,
        typer.Option(min=0, help="The most rows to show; 0 for all. Default: 20, or all as CSV or JSON."),
    ] = None,
    reasons: Annotated[
        bool, typer.Option("--reasons", help="Give each row's reasons under the table.")
    ] = False,
    as_csv: Annotated[
        bool, typer.Option("--csv", help="Print CSV, with the columns of watchlist.csv or shortlist.csv.")
    ] = False,
    as_json: AsJson = False,
    shortlist: Annotated[
        bool, typer.Option("--shortlist", help="One row a sponsor worth a question now.")
    ] = False,
    workspace: WorkspaceDir = None,
) -> None:
    """Show a run's watchlist or shortlist, the most material first, with reviewers' decisions."""
    from pensionlens.reporting.report.shortlist import extent
    from pensionlens.reporting.shared.units import money_units
    from pensionlens.reviews.decisions import DECISION_COLUMNS, study_trail, with_decisions
    from pensionlens.reviews.shortlists import OLDER_RULE, has_older_flags, run_shortlist
    from pensionlens.runs.folder import open_run
    from pensionlens.runs.verification import require_intact
    from pensionlens.screening.selection import select, select_listed
    from pensionlens.screening.shortlist import SHORTLIST_RULE
    from pensionlens.screening.summary import NOT_PROOF, ScreenSummary
    from pensionlens.screening.watchlist import RANKING
    from pensionlens.storage.text import write_csv

    if as_csv and as_json:
        raise InputError("--csv and --json cannot be combined.", "Choose one.")
    run = require_intact(open_run(run_dir))
    panel, summary, caveat = run.scheme_years, run.detail("screen", ScreenSummary), run.study.caveat
    filters, trail = (year or (), industry or (), flag or ()), study_trail(run, workspace)
    if shortlist:
        rows = select_listed(panel, listed := run_shortlist(run), *filters)
    else:
        rows = select(panel, run.table("watchlist")["rank"], *filters)
    rows = with_decisions(rows, panel, trail)
    older = [OLDER_RULE] if has_older_flags(run) else []

    if as_json:
        shown = rows.iloc[: limit or None]
        plain = shown.assign(year_end=shown["year_end"].dt.date).astype("object")
        records = {
            "shortlist" if shortlist else "watchlist": plain.where(plain.notna(), None).to_dict("records")
        }
        said = {"market_warnings": summary.market_warnings, "caveat": caveat, "notices": older}
        print_json({**said, "notes": summary.notes, **records})
        return
    if as_csv:
        for warning in [*summary.market_warnings, *summary.splits, *older]:
            tell(warning)
        shown = rows.iloc[: limit or None].assign(caveat=caveat)
        # Until a study has decisions, this is the run's own file.
        write_csv(shown if trail else shown.drop(columns=DECISION_COLUMNS), sys.stdout)
        return

    if opening := "\n".join(filter(None, [*summary.market_warnings, caveat, *summary.splits, *older])):
        print(f"{opening}\n")
    closing = [money_units(run.study), *summary.notes[len(summary.splits) :], NOT_PROOF]
    most = _ROWS_IN_A_TABLE if limit is None else limit or len(rows)
    stage = {status: title for title, statuses in _STAGES.items() for status in statuses}
    shown = rows.groupby(rows["decision"].map(stage)).head(most) if shortlist else rows.head(most)
    more = " (--limit 0 shows all)" if len(shown) < len(rows) else ""
    if shortlist:
        _print_sponsors(shown, rows["decision"])
        print(f"Showing {len(shown):,} of {len(rows):,}{more}. {extent(listed, run)}")
        print("\n".join([SHORTLIST_RULE, *closing]))
        return
    if len(shown):
        _print_rows(shown, reasons, decided=bool(trail))
    counts = ", ".join(f"{count:,} {name}" for name, count in summary.flag_counts.items())
    print(f"Showing {len(shown):,} of {len(rows):,} scheme-years{more}. The whole run has {counts}.")
    hint = "--shortlist gives one row a sponsor, about its latest accounts."
    print("\n".join([f"{RANKING} {hint}", *closing]))


def _print_sponsors(rows: "pd.DataFrame", all_decisions: "pd.Series") -> None:
    import shutil
    import textwrap

    from pensionlens.reporting.dossier.wording import one_line
    from pensionlens.reporting.report.shortlist import at_stake, market_share
    from pensionlens.reporting.shared.decisions import decision_in_words
    from pensionlens.reporting.shared.labels import name_and_id

    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    rows = rows.assign(stake=at_stake(rows))
    for title, statuses in _STAGES.items():
        count = all_decisions.isin(statuses).sum()
        if count and (all_decisions != "open").any():
            print(f"{title}: {count:,}\n")
        for _, row in rows[rows["decision"].isin(statuses)].fillna({"name": ""}).iterrows():
            who = name_and_id(row["name"], row["scheme_id"])
            share = market_share(row["amount_at_stake_mv"])
            facts = [f"{row['evidence']} evidence", row["stake"] and f"{row['stake']} at stake"]
            facts += [share and f"{share} of market value"]
            print(printable(f"{row['rank']:>3}. {one_line(who)}: {', '.join(filter(None, facts))}"))
            for text in filter(None, [row["why"], decision_in_words(row)]):
                print(textwrap.indent(textwrap.fill(printable(text), max(width - 5, 20)), " " * 5))
            print()


def _print_rows(rows: "pd.DataFrame", with_reasons: bool, decided: bool) -> None:
    from pensionlens.domain.accounts import amount_currency
    from pensionlens.reporting.dossier.wording import basis_points, one_line
    from pensionlens.reporting.shared.decisions import decision_in_words
    from pensionlens.reporting.shared.labels import EXTRA_OBLIGATION, compact, percent

    ids, at_stake = rows["scheme_id"].map(one_line), rows["amount_at_stake"].map(compact)
    columns = {
        "Rank": rows["rank"].astype("str").fillna(""),
        "Scheme": ids,
        "Name": rows["name"].fillna("").map(one_line),
        "Year": rows["year"].astype("str"),
        "Decision": rows["decision"] if decided else [],
        "Flag": rows["flag"],
        "Peer gap (bp)": rows["peer_gap_bp"].map(basis_points),
        "Discretion (bp)": rows["discretion_bp"].map(basis_points),
        EXTRA_OBLIGATION: rows["hidden_deficit"].map(compact),
        "At stake": (at_stake + " " + amount_currency(rows)).where(at_stake != "", ""),
        "Over MV": rows["amount_at_stake_mv"].map(percent, digits=1),
    }
    print_fitted(columns, "Flag", spare=[EXTRA_OBLIGATION, "Discretion (bp)", "Rank", "Name"])
    print()
    if with_reasons:
        for scheme_id, row in zip(ids, rows.to_dict("records"), strict=True):
            text = one_line(f"{row['flag_reasons']} {decision_in_words(row)}")
            print(printable(f"{scheme_id}, {row['year']}: {text}"))
        print()
