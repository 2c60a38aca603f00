"""The `[screen]` section: the thresholds behind each flag."""

from pydantic import Field

from pensionlens.study.base import Settings


class ScreenSettings(Settings):
    threshold_bp: float = Field(25, gt=0, description="The gap that makes a rate aggressive or prudent")
    margin_bp: float = Field(15, ge=0, description="The gap that the near end of its interval must also show")
    false_discovery_rate: float = Field(
        0.10, gt=0, le=1, description="The share of a year's flags that may be chance; 1 turns the test off"
    )
    min_peers: int = Field(5, ge=2, description="The fewest other schemes that make a peer group")
    wide_range_bp: float = Field(50, ge=0, description="The midpoint of a range wider than this is uncertain")
    far_from_market_bp: float = Field(
        100, gt=0, description="The median discretion at which a whole peer group is far from the market"
    )
    curve_error_bp: float | None = Field(
        None,
        ge=0,
        description="How far the benchmark may be wrong either way; by default, by the curve's source",
    )
