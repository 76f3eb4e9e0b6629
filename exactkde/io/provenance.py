"""One line on how a table was read."""

from __future__ import annotations

from ..core.errors import shown
from .decode.rows import Account
from .schema.record import AMOUNTS, ORIENTATIONS, Field, Schema, parts_of
from .tables.table import Table
from .text.cells import BACKWARD, QUADRANT
from .text.units import SPELLED_OUT


def unit_in_words(field: Field) -> str:
    """That of a column of angles."""
    return SPELLED_OUT.get(field.unit or "", field.unit or "degrees")


def taken_as(schema: Schema) -> str:
    """What the numbers mean."""
    if schema.roles in ORIENTATIONS:
        is_sided = schema.fields[schema.roles[1]].spelling == QUADRANT or parts_of(schema.fields, schema.roles[1])
        return "as poles, by their quadrants" if is_sided and "dip" in schema.roles else ORIENTATIONS[schema.roles]
    on_circle = {"dates": "as days of the year", "times": "as times of day", "values": f"with {schema.space.scale}"}
    units = dict.fromkeys(unit_in_words(schema.fields[role]) for role in schema.roles)
    return on_circle.get(schema.roles[0], f"in {' and '.join(units)}")


def provenance(table: Table, schema: Schema, account: Account) -> str:
    """The format, the columns and their units, and the rows that were left out."""
    fields = schema.fields
    columns = " and ".join(f"{role} {shown(fields[role].name)}" for role in schema.roles)
    title = f", table {shown(table.title)}" if table.title else ""
    said = [f"read as {table.form}{title}: {columns}", taken_as(schema)]
    for role in schema.roles:
        parts = [shown(fields[part].name) for part in parts_of(fields, role).values()]
        if parts:
            said.append(f"{role} with {' and '.join(parts)}")
    said += [f"{role} counts {BACKWARD[role]}" for role in schema.roles if fields[role].backward]
    said += [f"{count:,} {note}" for note, count in account.notes.items()]
    said += [f"{role} {shown(fields[role].name)}" for role in AMOUNTS if role in fields]
    left_out = ", ".join(f"{count:,} {why.rstrip(',')}" for count, why, _ in account.omitted.values())
    return f"{', '.join(said)}; {f'left out {left_out}' if left_out else 'no rows left out'}"
