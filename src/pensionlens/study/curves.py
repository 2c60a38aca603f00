"""The `[curves]` and `[benchmark]` sections."""

from typing import Literal, Self

from pydantic import Field, model_validator

from pensionlens.study.base import Currency, Patterns, Settings
from pensionlens.study.dialect import Dialect
from pensionlens.study.duration import LONGEST_YEARS, SHORTEST_YEARS

Compounding = Literal["annual", "semiannual", "continuous"]
Source = Literal["ftse", "fred-hqm", "treasury", "fed", "boe", "table"]
EIOPA_CURRENCIES = ("GBP", "EUR", "USD")


class CurveFiles(Dialect):
    files: Patterns = Field(min_length=1, description="Files or globs, relative to the study file")
    rate_unit: Literal["percent", "decimal"] | None = Field(
        None, description="Needed only if all rates are below 0.2"
    )
    synthetic: bool = Field(False, description="Labels the curve as made up")

    @property
    def may_be_absent(self) -> bool:
        return False


class PublishedCurve(CurveFiles):
    source: Source = Field(description="Whose layout the files have")
    compounding: Compounding | None = Field(None, description="Overrides the source's; a table needs it")
    optional: bool = Field(False, description="Goes without this curve until its files exist")

    @property
    def may_be_absent(self) -> bool:
        return self.optional


class CurveSettings(PublishedCurve):
    real: bool = Field(
        False, description="Accepts real government yields, which make the benchmark a real rate"
    )


class InflationSettings(PublishedCurve):
    source: Literal["boe", "table"] = Field(
        description="Whose layout the files have. The Bank's real and nominal workbooks fill the months that "
        "its inflation ones lack"
    )


class LocalCurveSettings(CurveFiles):
    source: Literal["builtin", "eiopa", "table"] = Field(description="Where the AA curve comes from")
    files: Patterns = Field(
        [], description="Files or globs. For `builtin`, EIOPA's later months, which need not exist yet"
    )
    compounding: Compounding | None = Field(None, description="Of a table, which needs it")
    fallback: bool = Field(False, description="Serves only the months that the study's method lacks")
    error_bp: float | None = Field(
        None, ge=0, description="How far this curve may be wrong either way; by default, by its source"
    )

    @property
    def may_be_absent(self) -> bool:
        return self.source == "builtin"

    @model_validator(mode="after")
    def _suits_its_source(self) -> Self:
        if not self.files and self.source != "builtin":
            raise ValueError("the key 'files' is missing: add it")
        if self.source != "table" and (self.compounding not in (None, "annual") or self.rate_unit):
            raise ValueError("EIOPA fixes its own compounding and units: remove those keys")
        return self


class AnchorSettings(CurveFiles):
    duration_years: float | None = Field(
        None, ge=SHORTEST_YEARS, le=LONGEST_YEARS, description="For rows that give no duration"
    )
    kind: Literal["market", "sponsors"] = Field(
        "market", description="Whether the rates are market yields, or what sponsors chose"
    )


class CurvesSettings(Settings):
    local: dict[Currency, LocalCurveSettings] = Field({}, description="An AA curve per currency")
    aa: CurveSettings | None = Field(None, description="The dollar AA corporate curve")
    government: dict[Currency, CurveSettings] = Field({}, description="A government curve per currency")
    anchors: dict[Currency, AnchorSettings] = Field({}, description="Dated rates that set parity's level")
    inflation: dict[Currency, InflationSettings] = Field(
        {}, description="The market's implied inflation per currency; in sterling, RPI"
    )

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        for code, curve in self.local.items():
            if curve.source != "table" and code not in EIOPA_CURRENCIES:
                raise ValueError(
                    f"'{curve.source}' has {', '.join(EIOPA_CURRENCIES)} curves, and none in {code}. "
                    f'Give [curves.local.{code}] a source = "table"'
                )
        for code in self.anchors:
            if not self.aa or (code != "USD" and not {code, "USD"} <= set(self.government)):
                legs = "" if code == "USD" else f", [curves.government.USD] and [curves.government.{code}]"
                raise ValueError(f"[curves.anchors.{code}] shifts the parity curve: add [curves.aa]{legs}")
        for code, inflation in self.inflation.items():
            if inflation.source == "boe" and code != "GBP":
                raise ValueError(
                    f"'boe' has sterling inflation only. Give [curves.inflation.{code}] a source = \"table\""
                )
        return self

    def legs(self) -> dict[str, CurveSettings]:
        """Each curve of equation (19) under its key in the study file: `aa`, `government.GBP`."""
        governments = {f"government.{code}": curve for code, curve in self.government.items()}
        return ({"aa": self.aa} if self.aa else {}) | governments

    def sections(self) -> list[CurveFiles]:
        return [*self.local.values(), *self.legs().values(), *self.anchors.values(), *self.inflation.values()]

    def patterns(self) -> list[str]:
        return [pattern for curve in self.sections() for pattern in curve.files]

    def optional_patterns(self) -> set[str]:
        required = {
            pattern for curve in self.sections() if not curve.may_be_absent for pattern in curve.files
        }
        return set(self.patterns()) - required


class BenchmarkSettings(Settings):
    method: Literal["parity", "peers"] = Field(
        "parity", description="For the months that no local curve covers. `peers` needs no curve"
    )
    min_peers: int = Field(5, ge=3, description="The fewest schemes that make a peers' benchmark")
