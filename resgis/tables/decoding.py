"""Turns the bytes of a text file into text."""

import codecs
import re

from resgis.errors import InputError
from resgis.notes import Notes

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
_WESTERN = {0xDC00 + b: bytes([b]).decode("cp1252", errors="replace") for b in range(128, 256)}
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, known by the byte-order mark or by where the zero bytes are."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[:2000:2], start[1:2000:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.5 * len(zeros) and letters.count(0) < 0.05 * len(letters):
            return encoding
    return None


def decode(data: bytes, name: str, notes: Notes) -> str:
    """The text, with ``\\n`` line ends. A code page that had to be guessed is reported."""
    if encoding := wide_encoding(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            raise InputError(f"{name}: the file is damaged {encoding.upper()} text.") from None
    else:
        data = data.removeprefix(codecs.BOM_UTF8)
        try:
            text = data.decode("utf-8")
        except UnicodeDecodeError:
            text = _from_code_page(data, name, notes)
    text = text.rstrip("\0\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, row {line}: it holds zero bytes, so the file is damaged.")
    return text if text.isascii() else _INVISIBLE.sub("", text)


def _from_code_page(data: bytes, name: str, notes: Notes) -> str:
    lines = data.splitlines()
    foreign = [number for number, line in enumerate(lines) if not _is_utf8(line)]
    encoding = _guess(b"\n".join(lines[number] for number in foreign[:2000])[:100_000])
    if encoding == "cp1252":
        # Western files that were pasted together may be UTF-8 in part.
        texts = [line.decode("utf-8", "surrogateescape").translate(_WESTERN) for line in lines]
    else:
        texts = [line.decode(encoding, errors="replace") for line in lines]
    word = re.search(r"\w{0,15}[^\x00-\x7f]\w{0,15}", texts[foreign[0]])
    notes.warn(
        f"{name} is not UTF-8 and was read as {encoding}, which gives '{word[0] if word else ''}' "
        f"in row {foreign[0] + 1}. If that is wrong, save the file as UTF-8."
    )
    return "\n".join(texts)


def _is_utf8(line: bytes) -> bool:
    return line.isascii() or line.decode("utf-8", errors="ignore").encode() == line


def _guess(sample: bytes) -> str:
    # Accents come singly among plain letters; other scripts come in runs.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    in_runs = sum(runs) >= 2 * len(runs) and max(runs, default=0) >= 3
    shift_jis = len(re.findall(rb"[\x81-\x84\x86-\x90\x98\x99]", sample)) > sum(runs) / 4
    if not in_runs and not shift_jis:
        return "cp1252"
    import charset_normalizer

    best = charset_normalizer.from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
    return "cp1252" if best is None else best.encoding
