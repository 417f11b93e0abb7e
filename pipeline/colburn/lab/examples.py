"""The example campaigns and their sheets, for ``colburn new --example``."""

from pathlib import Path

from colburn.base.errors import InputError, Problem
from colburn.base.files import shown_name
from colburn.base.wording import did_you_mean, join_words, quoted

# Each is configs/NAME.toml and data/raw/NAME/. A checkout is also a lab, and may hold campaigns that are nobody else's
# business, so hatch_build.py puts only those named here into the wheel.
EXAMPLES = (
    "blade",
    "cylinder-heated",
    "cylinder-naphthalene",
    "plate-depth",
    "ribbed-ducts",
    "sphere-cooling",
    "water-tube",
    "wilson-plot",
)


def _source() -> Path:
    """The folder that the wheel carries, or else the checkout."""
    packed = Path(__file__).with_name("example-lab")
    return packed if packed.is_dir() else Path(__file__).parents[3]


def example_files(name: str) -> dict[Path, bytes]:
    """The content of each of an example's files, by its path in a lab. The campaign comes last."""
    if name not in EXAMPLES:
        raise InputError(
            f"--example: {quoted(name)} is not an example.{did_you_mean(name, EXAMPLES)} Choose "
            f"{join_words(EXAMPLES, 'or')}."
        )
    source = _source()
    sheets = sorted(path for path in (source / "data" / "raw" / name).rglob("*") if path.is_file())
    campaign = source / "configs" / f"{name}.toml"
    if not (sheets and campaign.is_file()):
        raise InputError(f"--example: the files of {name} are gone from {shown_name(source)}. Install Colburn again.")
    return {path.relative_to(source): path.read_bytes() for path in (*sheets, campaign)}


def missing_files(name: str) -> dict[Path, bytes]:
    """Those that the working folder lacks. It is refused if it holds anything else in their place or among them."""
    files = example_files(name)
    sheets = [path for path in Path("data", "raw", name).rglob("*") if not path.is_dir()]
    present = [path for path in dict.fromkeys([*files, *sheets]) if path.exists() or path.is_symlink()]
    # A sheet of the user's own in that folder would be read as one more of the example's.
    if others := [path for path in present if not (path.is_file() and path.read_bytes() == files.get(path))]:
        cause = "this is not the example's file, and is left as it is. Take the example in an empty folder."
        raise InputError(Problem(cause, shown_name(path)) for path in others)
    return {path: content for path, content in files.items() if path not in present}
