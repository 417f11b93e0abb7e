"""A file's bytes as UTF-8, whatever its encoding."""

import codecs
import hashlib
import re
from collections.abc import Collection
from pathlib import Path

from colburn.base.errors import InputError, Problem
from colburn.base.files import shown_name
from colburn.base.wording import quoted

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = [
    "cp1252",
    "gb18030",
    "cp932",
    "cp949",
    "cp950",
    "euc_jp",
    "cp1251",
    "cp1250",
    "cp1253",
    "cp850",
    "mac_roman",
]
_UNIT_SIGNS = re.compile(r"[°º] ?[CFKС]\b|[℃℉]|[µμ][mgsVA]\b|m[²³]|(?<=[\[(/ ])Ω")
_SAMPLE = 200_000


def read_bytes(path: Path, limit: int) -> tuple[bytes, str]:
    """A file's content and its SHA-256."""
    try:
        if (size := path.stat().st_size) > limit:
            raise InputError(Problem(f"the file has {size:,} bytes; the limit is {limit:,}.", shown_name(path)))
        data = path.read_bytes()
    except OSError as error:
        raise InputError(Problem(f"cannot be read: {error.strerror}.", shown_name(path))) from None
    return data, hashlib.sha256(data).hexdigest()


def as_utf8(data: bytes, encoding: str | None = None, names: Collection[str] = ()) -> tuple[bytes, str]:
    """The text in UTF-8, with newlines for line ends, and the encoding that it had.

    Digits are the same in every code page, so a wrong guess can spoil a name but never a number.
    """
    if encoding is None and data.isascii() and b"\0" not in data and not data.endswith(b"\x1a"):
        start = data[:_SAMPLE].rstrip(b"\r")  # most long logs come this way, and their returns are left in place
        is_long = len(data) > _SAMPLE and start.count(b"\r") == start.count(b"\r\n")
        return data if is_long else _with_newlines(data), "utf-8"
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _guess(data, names)
    try:
        mends = encoding.startswith("utf-8") and _is_nearly_utf8(data)
        text = data.decode(encoding, "stray bytes" if mends else "strict")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(Problem(f"this is not {encoding} text. Set encoding under [sheet].", line=line)) from None
    except (LookupError, ValueError):
        raise InputError(f"[sheet] encoding {quoted(encoding)} is not a known encoding.") from None
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("this is not a text file or a workbook, or it is damaged: it holds NUL bytes.")
    return _with_newlines(text.replace("\ufeff", "").encode("utf-8", "replace")), encoding


def _with_newlines(data: bytes) -> bytes:
    if b"\r" not in data:
        return data
    # Returns either stand before newlines, or end the lines themselves.
    returns_alone = data.count(b"\r") > data.count(b"\r\n")
    return re.sub(rb"\r\r?\n|\r", b"\n", data) if returns_alone else data.translate(None, b"\r")


def _guess(data: bytes, names: Collection[str]) -> str:
    start = data[:2000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if _is_nearly_utf8(data):
        return "utf-8"
    texts = {page: text[:_SAMPLE] for page in _CODE_PAGES if (text := _decoded(data, page)) is not None}
    foreign = [name for name in names if len(name) > 1 and not name.isascii()]
    scores = {
        page: (sum(name in text for name in foreign), len(_UNIT_SIGNS.findall(text))) for page, text in texts.items()
    }
    best = [page for page in texts if scores[page] == max(scores.values())]
    if "cp1251" in best and _reads_as_cyrillic(texts["cp1251"]):
        return "cp1251"
    # Western text has its accents one or two at a time; other scripts read as cp1252 give long runs of them.
    if len(best) == 1 or (best[0] == "cp1252" and not re.search(r"[^\x00-\x7f]{3}", texts["cp1252"])):
        return best[0]
    from charset_normalizer import from_bytes

    lines = b"\n".join(line for line in data[:_SAMPLE].splitlines() if not line.isascii())
    likeliest = from_bytes(lines, cp_isolation=best).best()
    return likeliest.encoding if likeliest else best[0]


def _is_nearly_utf8(data: bytes) -> bool:
    """Whether it is UTF-8, but for a stray byte or a few, such as a degree sign typed in another program."""
    if _decoded(data, "utf-8") is not None:
        return True
    text = data.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", "ignore")) - stray
    return sound > 0 and stray <= max(1, sound / 4)


def _reads_as_cyrillic(text: str) -> bool:
    """Whole words of one letter case with their share of vowels, which other scripts read so do not give."""
    words = re.findall(r"[^\W\d]*[Ѐ-ӿ][^\W\d]*", text.replace("°С", "").replace("_", " "))
    letters = "".join(words).lower()
    sound = [word for word in words if re.fullmatch(r"[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁ]", word)]
    vowels = sum(letter in "аеёиоуыэюяіїє" for letter in letters)
    return len(letters) > len(words) and len(sound) >= 0.8 * len(words) and 0.24 <= vowels / len(letters) <= 0.65


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("stray bytes", _as_western)


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None
