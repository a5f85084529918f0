"""What a user can say about a table without editing it."""

from typing import Annotated, Literal

from pydantic import Field

from scenarios.schema.keys import Table, key
from scenarios.schema.values import FileName, Name, NonNegative, Positive

PowerFactor = Annotated[float, Field(strict=True, gt=0, le=1)]


class AssumeTable(Table):
    """`assume`: what stands in for a figure that a table lacks."""

    power_factor: PowerFactor = key("Of a load that is given in MVA or amperes.", 0.95)
    unit_power_factor: PowerFactor = key("Of a unit that is rated in MVA.", 0.85)
    kv: Positive | None = key("The voltage of a load that is given in amperes.", None)
    sector: Name | None = key("The sector or curve of a load that has none.", None)
    customer_kw: dict[str, Positive] = key(
        "By sector or curve, the demand of one customer, which turns counts into shares.", {}
    )
    manual_switch_min: NonNegative | None = key(
        "The switching time of a feeder that has none, and no remote control.", None
    )
    cold_load_decay_min: Positive = key("Of a surge for which only the peak is given.", 30.0)
    ramp_percent: NonNegative | None = key(
        "The share of its rating that a unit without a ramp rate adds in a minute.", None
    )
    crank_percent: Positive | None = key(
        "The share of its rating that cranks a unit which is marked as no black-start unit, and "
        "has no cranking power.",
        None,
    )
    decimal: Literal[".", ","] | None = key("The decimal mark; detected if absent.", None)


class FileTable(Table):
    """A table in a file of its own. The file's name alone will do, as in `loads = "a.csv"`."""

    file: FileName = key("A CSV or XLSX file, relative to the scenario.")
    sheet: Name | None = key("The sheet, where the workbook has several that fit.", None)
    encoding: Name | None = key("Such as `cp1250`; detected if absent.", None)
    decimal: Literal[".", ","] | None = key("The same as `assume.decimal`.", None)
    columns: dict[str, str] = key("By its header, what a column holds, or `ignore`.", {})
    words: dict[str, str] = key("By its text, what a cell stands for; `ignore` drops its row.", {})
    assume: AssumeTable | None = key("What stands in for figures that the table lacks.", None)
