"""The example campaigns and their sheets, for ``colburn new --example``."""

from pathlib import Path

from colburn.base.errors import InputError, Problem
from colburn.base.files import path_for_message
from colburn.base.wording import did_you_mean, join_words, quoted

# Each example is configs/NAME.toml and data/raw/NAME/. A checkout is also a lab, and may hold private campaigns, so
# hatch_build.py puts only the examples named here into the wheel.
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


def _example_lab() -> Path:
    """Return the folder that holds the examples: the copy in the installed package, or else the checkout."""
    packaged = Path(__file__).with_name("example-lab")
    if packaged.is_dir():
        return packaged
    return Path(__file__).parents[3]


def example_files(name: str) -> dict[Path, bytes]:
    """Return the content of each file of an example, by its path in a lab. The campaign file comes last."""
    if name not in EXAMPLES:
        raise InputError(
            f"--example: {quoted(name)} is not an example.{did_you_mean(name, EXAMPLES)} Choose "
            f"{join_words(EXAMPLES, 'or')}."
        )
    lab = _example_lab()
    sheets = sorted(path for path in (lab / "data" / "raw" / name).rglob("*") if path.is_file())
    campaign = lab / "configs" / f"{name}.toml"
    if not (sheets and campaign.is_file()):
        raise InputError(
            f"--example: the files of {name} are missing from {path_for_message(lab)}. Install Colburn again."
        )
    return {path.relative_to(lab): path.read_bytes() for path in (*sheets, campaign)}


def missing_files(name: str) -> dict[Path, bytes]:
    """Return the files of an example that are not yet in the working folder.

    Refuse if one of its paths holds a different file, or if its folder of sheets holds any other file. A user's sheet
    in that folder would be read as one of the example's.
    """
    contents = example_files(name)
    existing_sheets = [path for path in Path("data", "raw", name).rglob("*") if not path.is_dir()]
    present = [path for path in dict.fromkeys([*contents, *existing_sheets]) if path.exists() or path.is_symlink()]
    conflicts = [path for path in present if not (path.is_file() and path.read_bytes() == contents.get(path))]
    if conflicts:
        cause = "this is not the example's file, and it was not changed. Create the example in an empty folder."
        raise InputError(Problem(cause, path_for_message(path)) for path in conflicts)
    return {path: content for path, content in contents.items() if path not in present}
