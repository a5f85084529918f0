"""From a file to its bytes, and from bytes to text, whatever program saved them."""

import codecs
import re
from pathlib import Path

from scenarios.errors import refusal
from scenarios.files.codepages import likely_pages
from scenarios.limits import MOST_BYTES
from scenarios.names import composed
from scenarios.reading import notify

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][\x40-\x7e\x80-\xff]*")
SAMPLE = 65_536


def read_bytes(path: Path) -> bytes:
    """The content of a file that is within the size limit."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size  # 0 for a pipe.
            content = None if size > MOST_BYTES else file.read(size or MOST_BYTES + 1)
    except OSError as error:
        raise refusal(path, f"cannot be read: {error.strerror}") from None
    except ValueError:
        raise refusal(path, "is not a possible file name") from None
    if content is None or len(content) > MOST_BYTES:
        raise refusal(path, f"is larger than {MOST_BYTES >> 20} MB, which is the limit")
    return content


def decode(content: bytes, file: object, encoding: str | None = None) -> str:
    """The text in `content`. A code page that had to be inferred is named in a warning."""
    declared = encoding or _marked(content)
    try:
        text = content.decode(declared or "utf-8")
    except LookupError:
        raise refusal(file, f"there is no text encoding {encoding!r}") from None
    except UnicodeError as error:
        _refuse_binary(content[:SAMPLE].decode(declared or "latin-1", "replace"), file)
        if declared or _mostly_utf8(content):
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            cause = f"not {declared or 'UTF-8'} text like the rest; retype it and save as UTF-8"
            raise refusal(file, cause, f"line {line}") from None
        text = _from_code_page(content, file)
    _refuse_binary(text[:SAMPLE], file)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text or text.isspace():
        raise refusal(file, "is empty")
    return composed(text)


def _marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > len(content[:400]) / 4 and min(even, odd) < max(even, odd) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _refuse_binary(sample: str, file: object) -> None:
    if len(_CONTROL.findall(sample.rstrip("\x1a"))) > len(sample) / 25:
        raise refusal(file, "is a binary file, not text; save it as CSV, XLSX, TOML or JSON")


def _mostly_utf8(content: bytes) -> bool:
    """Whether whole words are UTF-8, as they are when one line came from another program."""
    words = [w.decode("utf-8", "replace") for w in _FOREIGN_WORD.findall(content[: 16 * SAMPLE])]
    # Two Chinese characters in their code page are often two valid letters by chance.
    valid = sum(
        "\ufffd" not in word and (len(word), len(word.encode())) != (2, 4) for word in words
    )
    return valid > 0 and 2 * valid >= len(words)


def _from_code_page(content: bytes, file: object) -> str:
    begin = re.search(rb"[\x80-\xff]", content)
    assert begin is not None
    start = max(0, begin.start() - 20)
    words = list(dict.fromkeys(_FOREIGN_WORD.findall(content[start : start + SAMPLE])))
    words = words[:300] if len(content) < start + SAMPLE else words[:-1][:300] or words
    for page in likely_pages(b" ".join(words)):
        try:
            text = content.decode(page)
        except UnicodeError:
            continue
        example = words[0].decode(page, "replace")[:30]
        notify(
            file,
            f"is not UTF-8, and was read in the Windows code page {page}, which gives "
            f"{example!r}; if that is wrong, save the file as UTF-8",
        )
        return text
    raise refusal(file, "is neither UTF-8 nor in a known Windows code page; save it as UTF-8")
