"""The study's [bridges] table."""

from pydantic import Field

from resgis.study.section import InputPath, Section


class BridgesSection(Section):
    """The bridge inventory, and how it is matched to the roads."""

    file: InputPath | None = Field(None, description="NBI in any published form, or a table.")
    overrides: InputPath | None = Field(
        None, description="Table of id and links that beats matching."
    )
    columns: dict[str, str] = Field({}, description="resgis's column names mapped to the file's.")
