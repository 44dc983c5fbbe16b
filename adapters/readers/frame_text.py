"""A polars frame as delimited text, which is how every kind of table is read."""

import io

import polars as pl


def as_csv(frame: pl.DataFrame, *, header: bool = True) -> bytes:
    """One line for each row. Columns that no cell could hold are left out."""
    flat = [name for name, kind in frame.schema.items() if kind.is_numeric() or _is_plain(kind)]
    text = io.BytesIO()
    words = pl.selectors.string() | pl.selectors.categorical() | pl.selectors.enum()
    one_line = words.as_expr().cast(pl.String).str.replace_all(r"[\r\n]", " ")
    frame[flat].with_columns(one_line).write_csv(text, include_header=header)
    return text.getvalue()


def _is_plain(kind: pl.DataType) -> bool:
    return isinstance(
        kind, pl.String | pl.Categorical | pl.Enum | pl.Boolean | pl.Date | pl.Datetime | pl.Null
    )
