"""Read a file's bytes, detect their encoding, and convert them to UTF-8."""

import codecs
import hashlib
import re
from collections.abc import Collection
from pathlib import Path

from colburn.base import windows_files
from colburn.base.errors import InputError, Problem
from colburn.base.files import path_for_message
from colburn.base.wording import quoted

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WESTERN, _CYRILLIC = "cp1252", "cp1251"
_CODE_PAGES = [
    _WESTERN,
    "gb18030",
    "cp932",
    "cp949",
    "cp950",
    "euc_jp",
    _CYRILLIC,
    "cp1250",
    "cp1253",
    "cp850",
    "mac_roman",
]
_UNIT_SYMBOLS = re.compile(r"[°º] ?[CFKС]\b|[℃℉]|[µμ][mgsVA]\b|m[²³]|(?<=[\[(/ ])Ω")
_SAMPLE_LENGTH, _UTF16_SAMPLE_LENGTH = 200_000, 2000
_DOS_END_OF_FILE = "\x1a"
_WESTERN_FALLBACK = "colburn-cp1252"  # the name of the decoding error handler that is registered below


def read_bytes(path: Path, limit: int) -> tuple[bytes, str]:
    """Return a file's content and its SHA-256. Refuse a file of more than ``limit`` bytes."""
    try:
        windows_files.require_usable(path)
        size = path.stat().st_size
        if size > limit:
            raise InputError(Problem(f"the file has {size:,} bytes; the limit is {limit:,}.", path_for_message(path)))
        data = path.read_bytes()
    except OSError as error:
        cause = f"cannot be read: {error.strerror}.{windows_files.remedy_for(error)}"
        raise InputError(Problem(cause, path_for_message(path))) from None
    return data, hashlib.sha256(data).hexdigest()


def as_utf8(data: bytes, encoding: str | None = None, wanted_names: Collection[str] = ()) -> tuple[bytes, str]:
    """Return the text in UTF-8 with a newline at each line end, and the name of its original encoding.

    Digits are the same in every code page, so a wrong guess can spoil a name but never a number.
    """
    if encoding is None and data.isascii() and b"\0" not in data and not data.endswith(_DOS_END_OF_FILE.encode()):
        # Most long logs are ASCII. To save time, a carriage return before each newline is left in place.
        sample = data[:_SAMPLE_LENGTH].rstrip(b"\r")
        if len(data) > _SAMPLE_LENGTH and sample.count(b"\r") == sample.count(b"\r\n"):
            return data, "utf-8"
        return _normalise_line_ends(data), "utf-8"
    if encoding and data.startswith(codecs.BOM_UTF8) and not _is_nearly_utf8(data):
        data = data.removeprefix(codecs.BOM_UTF8)  # the mark is wrong, so the stated encoding counts
    encoding = _encoding_from_byte_order_mark(data) or encoding or _detect_encoding(data, wanted_names)
    text = _decode(data, encoding).rstrip("\0" + _DOS_END_OF_FILE)
    if "\0" in text:
        raise InputError("this is not a text file or a workbook, or it is damaged: it holds NUL bytes.")
    return _normalise_line_ends(text.replace("\ufeff", "").encode("utf-8", "replace")), encoding


def _encoding_from_byte_order_mark(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    return None


def _decode(data: bytes, encoding: str) -> str:
    try:
        if encoding.startswith("utf-8") and _is_nearly_utf8(data):
            return data.decode(encoding, _WESTERN_FALLBACK)
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        remedy = 'Set encoding under [sheet], such as  encoding = "cp1252"  for a file from a Western Windows.'
        if _encoding_from_byte_order_mark(data) in ("utf-16", "utf-32"):
            remedy = "The file is damaged or cut short. Open it in a text editor, and save it again."
        raise InputError(Problem(f"this is not {encoding} text. {remedy}", line=line)) from None
    except (LookupError, ValueError):
        cause = f'{quoted(encoding)} is not a known encoding, such as "utf-8", "cp1252" or "shift_jis".'
        raise InputError(cause, key=("sheet", "encoding")) from None


def _normalise_line_ends(data: bytes) -> bytes:
    if b"\r" not in data:
        return data
    if data.count(b"\r") == data.count(b"\r\n"):  # every carriage return comes before a newline
        return data.translate(None, b"\r")
    return re.sub(rb"\r\r?\n|\r", b"\n", data)


def _detect_encoding(data: bytes, wanted_names: Collection[str]) -> str:
    if utf16 := _detect_utf16(data):
        return utf16
    if _is_nearly_utf8(data):
        return "utf-8"
    samples = _best_code_pages(data, wanted_names)
    code_pages = list(samples)
    if _CYRILLIC in samples and _looks_cyrillic(samples[_CYRILLIC]):
        return _CYRILLIC
    if len(code_pages) == 1:
        return code_pages[0]
    # Western text has one or two accented letters in a row. Other scripts, decoded as Western, give longer sequences.
    if _WESTERN in samples and not re.search(r"[^\x00-\x7f]{3}", samples[_WESTERN]):
        return _WESTERN
    from charset_normalizer import from_bytes

    non_ascii_lines = b"\n".join(line for line in data[:_SAMPLE_LENGTH].splitlines() if not line.isascii())
    if most_likely := from_bytes(non_ascii_lines, cp_isolation=code_pages).best():
        return most_likely.encoding
    return code_pages[0]


def _detect_utf16(data: bytes) -> str | None:
    """Detect UTF-16 with no byte order mark. In digits and Latin letters, every second byte is zero."""
    sample = data[:_UTF16_SAMPLE_LENGTH]
    even_zeros, odd_zeros = sample[0::2].count(0), sample[1::2].count(0)
    fewer, more = sorted([even_zeros, odd_zeros])
    if more <= len(sample) / 8 or fewer >= more / 4:
        return None
    if even_zeros > odd_zeros:
        return "utf-16-be"
    return "utf-16-le"


def _best_code_pages(data: bytes, wanted_names: Collection[str]) -> dict[str, str]:
    """Return the code pages that give the most wanted names and then the most unit symbols, with their texts."""
    non_ascii_names = [name for name in wanted_names if len(name) > 1 and not name.isascii()]
    samples, scores = {}, {}
    for code_page in _CODE_PAGES:
        text = _try_decode(data, code_page)
        if text is None:
            continue
        sample = text[:_SAMPLE_LENGTH]
        samples[code_page] = sample
        scores[code_page] = (sum(name in sample for name in non_ascii_names), len(_UNIT_SYMBOLS.findall(sample)))
    best_score = max(scores.values())
    return {code_page: sample for code_page, sample in samples.items() if scores[code_page] == best_score}


def _is_nearly_utf8(data: bytes) -> bool:
    """Check whether the data is UTF-8 apart from a few bytes, such as a degree sign typed in another program."""
    if _try_decode(data, "utf-8") is not None:
        return True
    text = data.decode("utf-8", "replace")
    invalid_count = text.count("\ufffd")
    valid_non_ascii_count = len(text) - len(text.encode("ascii", "ignore")) - invalid_count
    return valid_non_ascii_count > 0 and invalid_count <= max(1, valid_non_ascii_count / 4)


def _looks_cyrillic(text: str) -> bool:
    """Check for whole Cyrillic words with normal letter case and a normal fraction of vowels.

    Other scripts, decoded as Cyrillic, do not give such words.
    """
    words = re.findall(r"[^\W\d]*[Ѐ-ӿ][^\W\d]*", text.replace("°С", "").replace("_", " "))
    letters = "".join(words).lower()
    if len(letters) <= len(words):
        return False
    valid_words = [word for word in words if re.fullmatch(r"[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁ]", word)]
    vowel_fraction = sum(letter in "аеёиоуыэюяіїє" for letter in letters) / len(letters)
    return len(valid_words) >= 0.8 * len(words) and 0.24 <= vowel_fraction <= 0.65


def _try_decode(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _decode_invalid_bytes_as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(_WESTERN, "replace"), error.end


codecs.register_error(_WESTERN_FALLBACK, _decode_invalid_bytes_as_western)
