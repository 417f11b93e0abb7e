"""What Windows does not allow with files: certain names, long paths, and renaming a file that is open.

``make`` loads this module to see which outputs are out of date, so it uses the standard library only.
"""

import errno
import os
import re
import time
from collections.abc import Callable
from pathlib import Path

IS_WINDOWS = os.name == "nt"
MAX_PATH_LENGTH = 259  # characters, unless long paths are enabled
_MAX_FOLDER_PATH_LENGTH = 247  # a new folder must leave room for a file name of 12 characters
_DEVICE_NAME = re.compile(r"CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[1-9¹²³]", re.IGNORECASE)
_RESERVED_CHARACTER = re.compile(r'[<>:"|?*\x00-\x1f]')
_RETRY_DELAYS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8)  # seconds


def why_reserved(name: str) -> str:
    """Return why Windows does not allow a file or folder of this name, or "" if it does.

    >>> why_reserved("aux.toml"), why_reserved("auxiliary.toml")
    ('Windows reserves the name "aux" for a device', '')
    """
    return _why_invalid(name) or _why_a_device(name)


def _why_a_device(name: str) -> str:
    before_dot = name.partition(".")[0].rstrip(" ")
    if _DEVICE_NAME.fullmatch(before_dot):
        return f'Windows reserves the name "{before_dot}" for a device'
    return ""


def _why_invalid(name: str) -> str:
    if character := _RESERVED_CHARACTER.search(name):
        return f"Windows does not allow the character {character[0]!r} in a name"
    if name.endswith((".", " ")) and name not in (".", ".."):
        return "Windows does not allow a name that ends with a dot or a space"
    return ""


def why_unusable(path: Path) -> str:
    """Return why this computer cannot use a name in the path, or "" if it can."""
    if not IS_WINDOWS:
        return ""
    for part in (path, *path.parents):
        if reason := _why_invalid(part.name):
            return reason
        if _is_a_device(part):
            return _why_a_device(part.name)
    return ""


def _is_a_device(path: Path) -> bool:
    """Ask Windows whether the path leads to a device. In Windows 10 aux.csv does, and in Windows 11 it does not."""
    return os.path.abspath(path).startswith("\\\\.\\")  # noqa: PTH100  Path.absolute does not ask


def require_usable(path: Path) -> None:
    """Raise OSError if this computer cannot use the path. Reading from a device could wait for ever."""
    if reason := why_unusable(path):
        raise OSError(errno.EINVAL, f"{reason}. Check the path, or give the file another name", str(path))


def remedy_for(error: OSError) -> str:
    """Return a sentence, with a leading space, that tells what to do about a failure to use a file; or ""."""
    paths = [Path(os.fsdecode(name)) for name in (error.filename, error.filename2) if isinstance(name, str | Path)]
    if isinstance(error, PermissionError) and any(map(os.path.isfile, paths)):
        return " If it is open in a viewer or in Excel, close it and try again."
    length = max((len(os.path.abspath(path)) for path in paths), default=0)  # noqa: PTH100  resolves .. and no link
    if IS_WINDOWS and length > _MAX_FOLDER_PATH_LENGTH:
        return (
            f" The full path has {length} characters, and Windows usually allows {MAX_PATH_LENGTH} for a file and "
            f"{_MAX_FOLDER_PATH_LENGTH} for a folder. Use shorter names, or move the lab to a shorter path."
        )
    return ""


def _retry_while_in_use(action: Callable[..., object], *arguments: object) -> None:
    """Call a function that renames or removes a file. On Windows, try again for a moment if it is refused.

    A virus scanner, a backup program or another run of Colburn often has a file open for a fraction of a second.
    """
    if IS_WINDOWS:
        for delay in _RETRY_DELAYS:
            try:
                action(*arguments)
                return
            except PermissionError:
                time.sleep(delay)
    action(*arguments)


def replace(source: Path, target: Path) -> None:
    """Rename a file, in place of the target if that exists."""
    _retry_while_in_use(source.replace, target)


def remove(path: Path) -> None:
    """Remove a file if it exists."""
    _retry_while_in_use(lambda: path.unlink(missing_ok=True))


def require_closed(path: Path) -> None:
    """Raise PermissionError if another program has the file open, so that Windows would not let it be replaced."""
    if IS_WINDOWS and path.is_file():
        _retry_while_in_use(path.rename, path)  # this needs the same right as a real rename, and changes nothing
