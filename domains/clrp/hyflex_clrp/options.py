"""The options that both routing domains take. Each field becomes a command-line flag."""

from pathlib import Path

from attrs import frozen

from hyflex_py import parameter


@frozen(kw_only=True)
class Options:
    """How to read an instance, and what to change in it."""

    vehicle_capacity: float | None = parameter(
        None, "How much a vehicle holds. Needed if the file does not say.", above=0
    )
    vehicle_cost: float | None = parameter(
        None, "The fixed cost of a route. Default: the file's, or 0.", at_least=0
    )
    cost_per_distance: float | None = parameter(
        None,
        "The cost of a km, or other unit of distance. Default: the format's, or 1.",
        at_least=0,
    )
    rounding: str | None = parameter(
        None,
        "How to round each arc's cost; tenths rounds down to one decimal, and total rounds only "
        "the total up. Default: the format's.",
        choices=("none", "up", "nearest", "down", "tenths", "total"),
    )
    matrix: Path | None = parameter(None, "A table of distances between the sites.")  # noqa: RUF009
    depots: Path | None = parameter(None, "The depots, if in a file of their own.")  # noqa: RUF009
    force_open: str | None = parameter(None, "Ids of depots that must be open, with commas.")
    force_shut: str | None = parameter(None, "Ids of depots that must stay shut, with commas.")
    decimal: str | None = parameter(
        None, "The decimal mark of a table that leaves it in doubt.", choices=("point", "comma")
    )
    encoding: str | None = parameter(
        None, "The code page of a table that is not Unicode. Default: cp1252."
    )
    hidden_rows: str | None = parameter(
        None, "Whether to read the rows that a workbook hides.", choices=("read", "skip")
    )
    hidden_columns: str | None = parameter(
        None, "Whether to read the columns that a workbook hides.", choices=("read", "skip")
    )
    hidden_sheets: str | None = parameter(
        None, "Whether to read the sheets that a workbook hides.", choices=("read", "skip")
    )
    skip_sheets: str | None = parameter(None, "Names of sheets to leave out, with commas.")
    merged_amounts: str | None = parameter(
        None, "Take an amount that is merged over several rows for each of them.", choices=("each",)
    )
    max_vehicles: int | None = parameter(None, "The most routes that a plan may have.", at_least=1)
    max_duration: float | None = parameter(
        None, "The longest that a route may take; see --duration-unit.", above=0
    )
    max_distance: float | None = parameter(
        None, "The longest that a route may be; see --distance-unit.", above=0
    )
    speed: float | None = parameter(
        None, "The distance driven per hour or, if times have no unit, per unit of time.", above=0
    )
    times: Path | None = parameter(None, "A table of travel times between sites.")  # noqa: RUF009
    vehicles: Path | None = parameter(None, "A table of vehicles or their types.")  # noqa: RUF009
    columns: str | None = parameter(
        None, 'What headings mean, as in "Menge=demand (kg),Rent=opening_cost,Fee=ignore".'
    )
    distance_unit: str | None = parameter(
        None,
        "The unit of distance in prices, speeds and limits that name none. Default: km, also "
        "for a matrix in metres; mi if the files have only miles.",
        choices=("km", "mi", "m", "ft"),
    )
    duration_unit: str | None = parameter(
        None,
        "The unit of --max-duration. Default: min if the files' times have a unit, and else that "
        "of --speed.",
        choices=("h", "min", "s"),
    )
    matrix_unit: str | None = parameter(
        None,
        "What --matrix holds. Default: what it says, or what the coordinates show.",
        choices=("km", "mi", "m", "ft", "cost"),
    )
    times_unit: str | None = parameter(
        None, "The unit of travel times. Default: what they say.", choices=("h", "min", "s")
    )
    max_snap: float | None = parameter(
        None, "How many metres a road table's point may lie from its site. Default: 1000.", above=0
    )
    planning_days: float | None = parameter(
        None,
        "On how many days the routes are driven in the period that headings name, such as a "
        "year. If they name several periods, the longest is meant.",
        above=0,
    )
    raw_units: bool = parameter(
        False,
        "Leave a matrix in its own unit and each cost in its own period, and only warn where "
        "they contradict the other input.",
    )
