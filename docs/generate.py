"""Write the reference pages from the code's own descriptions: `python docs/generate.py`."""

import json
from pathlib import Path

import typer

from pensionlens.cli.app import app
from pensionlens.domain.columns import COLUMNS, REQUIRED
from pensionlens.study.loading import section_type
from pensionlens.study.model import Study

GENERATED = "<!-- Written by docs/generate.py. Change the descriptions in the code, and run it again. -->"


def table(header, rows):
    lines = [
        [" ".join(cell.split()).replace("|", r"\|") for cell in line]
        for line in (header, ["---"] * len(header), *rows)
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def option_row(option):
    is_flag = option.opts[0].startswith("-")
    label = (
        "/".join([*option.opts, *option.secondary_opts])
        if is_flag
        else (option.metavar or option.name).upper()
    )
    unset = option.default is None or option.default is False
    default = "" if unset else f"`{getattr(option.default, 'value', option.default)}`"
    return [f"`{label}`", "required" if option.required else default, getattr(option, "help", "") or ""]


def command_sections(group, words):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from command_sections(command, [*words, name])
        else:
            yield f"## {' '.join([*words, name])}"
            yield " ".join(command.help.replace("\b", "").split())
            yield table(["Argument", "Default", "Meaning"], map(option_row, command.params))


def commands_page():
    introduction = (
        "Exit status is 0 when done, 1 when a check or verification fails, and 2 for unusable input. "
        "Results go to stdout; progress and messages go to stderr."
    )
    return [
        "# Commands",
        GENERATED,
        introduction,
        *command_sections(typer.main.get_command(app), ["pensionlens"]),
    ]


def setting_sections(model, key):
    rows, nested = [], []
    for name, field in model.model_fields.items():
        if inner := section_type(field.annotation):
            nested.append((inner, f"{key}.{name}".strip(".")))
            continue
        default = field.get_default(call_default_factory=True)
        shown = "" if field.is_required() or default in (None, [], {}) else f"`{json.dumps(default)}`"
        schema = model.model_json_schema()["properties"][name]
        choices = [choice for part in schema.get("anyOf", [schema]) for choice in part.get("enum", [])]
        listed = f" One of {', '.join(f'`{json.dumps(choice)}`' for choice in choices)}." if choices else ""
        rows.append([f"`{name}`", shown, f"{field.description.rstrip('.')}.{listed}"])
    if rows:
        yield f"## {f'`[{key}]`' if key else 'Top level'}\n\n{table(['Key', 'Default', 'Meaning'], rows)}"
    for inner, inner_key in nested:
        if inner_key in ("curves.local", "curves.anchors"):
            yield from setting_sections(inner, f"{inner_key}.<CURRENCY>")
        elif inner_key == "curves.government":
            yield "## `[curves.government.<CURRENCY>]`\n\nOne for each currency, with the keys of `[curves.aa]`."
        else:
            yield from setting_sections(inner, inner_key)


def study_page():
    introduction = (
        "A study file is TOML; `pensionlens init` writes a commented one. Paths and globs are relative to the file. "
        "An unknown key is an error that suggests the nearest one."
    )
    return ["# Study files", GENERATED, introduction, *setting_sections(Study, "")]


def columns_page():
    introduction = (
        "Headers are matched whatever their case or spacing, or mapped under `[schemes.columns]`. A row needs the "
        "required columns, and `year_end` or `year`. "
        "[Inputs](inputs.md) covers file forms and checks, and [Run folders](run-folders.md) the output columns."
    )
    rows = [
        [f"`{name}`", column.kind, column.meaning + " (required)" * (name in REQUIRED), f"`{column.stored}`"]
        for name, column in COLUMNS.items()
    ]
    return [
        "# Input columns",
        GENERATED,
        introduction,
        table(["Column", "Kind", "Meaning", "In outputs"], rows),
    ]


def pages():
    parts = {"commands.md": commands_page(), "study-files.md": study_page(), "columns.md": columns_page()}
    return {name: "\n\n".join(blocks) + "\n" for name, blocks in parts.items()}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
