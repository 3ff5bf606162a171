import gzip
import io
import struct
import zipfile

import pandas as pd
import pytest
from inventory_samples import workbook, zipped

from resgis.errors import InputError
from resgis.tables import limits
from resgis.tables.archive import unpacked
from resgis.tables.read import read_table


def read(folder, content):
    (folder / "input").write_bytes(content)
    return read_table(folder / "input", columns={"id": []})


def with_part(name, change):
    with zipfile.ZipFile(io.BytesIO(workbook(pd.DataFrame({"id": [1]})))) as archive:
        parts = {member: archive.read(member) for member in archive.namelist()}
    return zipped(parts | {name: change(parts[name])})


def declaring(size):
    data = bytearray(zipped({"a.csv": "id\n" + "1\n" * 1000}))
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, size)
    return bytes(data)


SHEET = "xl/worksheets/sheet1.xml"
TOO_MUCH = {
    "1,000 MB": lambda: declaring(2**32 - 2),
    "damaged": lambda: declaring(10),
    "2,000 files": lambda: zipped({f"{n}.csv": "" for n in range(2001)}),
    "nested over 2 deep": lambda: zipped({"a": zipped({"b": zipped({"c.csv": "id"})})}),
    "nested over 64": lambda: b'{"features":' + b"[" * 100_000,
    "64 levels": lambda: b"<kml>" + b"<Folder>" * 100_000,
    "entities": lambda: with_part(SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY e "x">]>' + xml),
    "2,000,000 rows": lambda: b"id\n" + b"1\n" * 2_001_000,
    "2,000 columns": lambda: b"id" + b",a" * 2000,
}


@pytest.mark.parametrize("cause", TOO_MUCH)
def test_too_much_is_refused(cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, TOO_MUCH[cause]())


def test_sizes_count_together_and_as_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10_000)
    half = zipped({"a.csv": "1" * 6000})
    for content in (gzip.compress(b"1" * 20_000), zipped({"a.zip": half, "b.zip": half})):
        with pytest.raises(InputError, match="the limit"):
            read(tmp_path, content)


def test_a_far_off_row_of_a_workbook(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 1000)
    with pytest.raises(InputError, match="1,000 rows"):
        read(
            tmp_path, with_part(SHEET, lambda xml: xml.replace(b'row r="2"', b'row r="999999999"'))
        )


def test_brackets_in_text_are_not_nesting(tmp_path):
    name = b'\\"' + b"[" * 99
    content = b'{"type":"Feature","geometry":null,"properties":{"id":"%s"}}' % name
    assert read(tmp_path, content).ids("id") == ['"' + "[" * 99]


def test_members_stay_inside_the_folder(tmp_path):
    (tmp_path / "a.zip").write_bytes(zipped({"../a.csv": "", "/b.csv": "", "C:\\c.csv": ""}))
    with unpacked(tmp_path / "a.zip") as folder:
        assert sorted(file.name for file in folder.rglob("*.csv")) == ["a.csv", "b.csv", "c.csv"]
    assert not folder.exists()
