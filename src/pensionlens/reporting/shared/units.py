"""What the amounts of money in a study's outputs are counted in."""

from collections.abc import Sequence
from dataclasses import replace

from pensionlens.reporting.shared.blocks import Block, Explorer, Section, Table
from pensionlens.study.model import Study

_GROUPS = {"scheme": "the scheme's amounts", "sponsor": "the sponsor's amounts"}


def in_whole_units(study: Study) -> bool:
    """Known only of an extraction's amounts."""
    return bool(study.schemes.citations) and all(factor == 1 for factor in study.schemes.scale.values())


def money_units(study: Study) -> str:
    if in_whole_units(study):
        return "Amounts are in whole units of their currency, as an extraction gives them."
    scale = study.schemes.scale
    factors = [f"{_GROUPS.get(name, name)} by {factor:,.15g}" for name, factor in scale.items()]
    if all(factor == 1 for factor in scale.values()):
        return (
            "Amounts are in the study's units, which are those of its input files: if those are thousands, 1m "
            "stands for a billion."
        )
    return f"Amounts are in the study's units. It multiplies its input files' figures: {'; '.join(factors)}."


def with_units_once(sections: Sequence[Section], study: Study) -> list[Section]:
    """Each table gives the units, since it is a file too. On one page the first is enough."""
    units, said = money_units(study), False

    def shortened(text: str) -> str:
        nonlocal said
        was_said, said = said, said or units in text
        return " ".join(text.replace(units, "").split()) if was_said and units in text else text

    def once(block: Block) -> Block:
        if isinstance(block, Table):
            return once_in_table(block)
        if isinstance(block, Explorer) and isinstance(block.still, Table):
            return replace(block, still=once_in_table(block.still))
        return shortened(block) if isinstance(block, str) else block

    def once_in_table(table: Table) -> Table:
        return replace(table, notes=list(filter(None, map(shortened, table.notes))))

    return [
        replace(section, blocks=[block for block in map(once, section.blocks) if block != ""])
        for section in sections
    ]
