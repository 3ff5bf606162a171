"""Links that the user names, in the bridge table or in a table of overrides."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from resgis.bridges.attributes import link_lists
from resgis.notes import Notes, listing
from resgis.tables.read import Source, read_table

_COLUMNS = {
    "id": ("bridge", "bridge_id", "structure_number", "structure_number_008"),
    "links": ("link", "link_id", "link_ids"),
}


def split_links(words: Sequence[str], known: Collection[str]) -> tuple[str, ...]:
    """Link ids from a cell's words, which commas or semicolons may separate too."""
    if (whole := " ".join(words)) in known:
        return (whole,)
    links = []
    for word in words:
        for part in [word] if word in known else filter(None, re.split(r"[,;|]", word)):
            # A column of numbers with a blank in it is often saved as 12.0.
            links.append(part if part in known else re.sub(r"^(\d+)\.0$", r"\1", part))
    return tuple(dict.fromkeys(links))


def is_none(links: Sequence[str], known: Collection[str]) -> bool:
    return len(links) == 1 and links[0].lower() == "none" and links[0] not in known


def read_overrides(
    source: Source, ids: Collection[str], known: Collection[str], notes: Notes
) -> dict[str, tuple[str, ...]]:
    """The links of each corrected structure. None at all excludes it."""
    table = read_table(source, columns=_COLUMNS, required=list(_COLUMNS), notes=notes)
    # Spreadsheets drop the leading zeros of structure numbers.
    uses = Counter(name.lstrip("0") for name in ids)
    padded = {name.lstrip("0"): name for name in ids if uses[name.lstrip("0")] == 1}
    overrides: dict[str, tuple[str, ...]] = {}
    restored = []
    for at, (written, text) in enumerate(zip(table.ids("id"), link_lists(table), strict=True)):
        name = written if written in ids else padded.get(written.lstrip("0"))
        if name is None:
            raise table.error(at, f"no bridge has the id '{written}'")
        if name in overrides:
            raise table.error(at, f"bridge '{name}' is listed twice")
        if name != written:
            restored.append(name)
        links = split_links(text.split(), known)
        overrides[name] = () if is_none(links, known) else links
        for link in overrides[name]:
            if link not in known:
                raise table.error(at, f"bridge '{name}' is on unknown link '{link}'")
    if restored:
        notes.assume(
            f"Ids in {table.name} lack leading zeros, and mean {listing(sorted(restored))}."
        )
    return overrides
