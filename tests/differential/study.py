"""Generate campaigns, run them through each release and through today's code, and list the differences.

python -m tests.differential.study --count 2000 --seed 1
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.differential.campaigns import GeneratedCampaign
from tests.differential.comparison import FOR_RELEASES, compare
from tests.differential.corrections import RELEASES
from tests.differential.rigs import METHODS_AND_SHAPES

ROOT = Path(__file__).resolve().parents[2]
TODAY = "today"

# Campaigns that the first release read and the second did not. Each has only the features that show it.
PAST_BREAKS = {
    "east-asian-times": ("naphthalene-weighing", "sphere", {"xlsx", "start and end", "East Asian times"}),
    "carriage-return": ("heated-body", "cylinder", {"xlsx", "carriage return"}),
    "fan-meter": ("heated-body", "cylinder", {"fan meter"}),
    "question-mark": ("heated-body", "cylinder", {"exclusion", "question mark"}),
}
# Campaigns that no release read rightly.
PAST_MISREADINGS = {
    "elapsed-minutes": ("naphthalene-weighing", "cylinder", {"xlsx", "elapsed minutes"}),
    "radians": ("heated-body", "disk", {"rotation in radians"}),
}


def has_history():
    """Check whether git is there, and this clone has the released commits."""
    try:
        for release in RELEASES:
            subprocess.run(
                ["git", "cat-file", "-e", f"{release}^{{commit}}"], cwd=ROOT, check=True, capture_output=True
            )
    except (OSError, subprocess.CalledProcessError):
        return False
    return True


def generate(folder, count, seed):
    """Write campaigns that take the methods and shapes in turn, and those of past faults. Return them by name."""
    campaigns = {}
    for index in range(count):
        method, shape = METHODS_AND_SHAPES[index % len(METHODS_AND_SHAPES)]
        name = f"{index:04}-{method}-{shape}"
        campaigns[name] = _write(folder / "cases" / name, method, shape, seed=[seed, index])
    for name, (method, shape, features) in (PAST_BREAKS | PAST_MISREADINGS).items():
        campaigns[name] = _write(folder / "cases" / name, method, shape, seed=seed, only=features)
    return campaigns


def _write(folder, method, shape, **choices):
    """Write a campaign, and beside it a copy that the releases read rightly if they misread this one."""
    campaign = GeneratedCampaign(folder, method, shape, **choices)
    if campaign.misread:
        GeneratedCampaign(folder.with_name(folder.name + FOR_RELEASES), method, shape, for_releases=True, **choices)
    return campaign


def run_version(folder, version):
    """Analyse the folder's campaigns in a process of their own, with a commit's code or with today's."""
    source = ROOT
    if version != TODAY:
        source = folder / version
        archive = subprocess.run(["git", "archive", version, "pipeline"], cwd=ROOT, check=True, capture_output=True)
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(source, filter="data")
    output = folder / f"{version}.json"
    environment = os.environ | {
        "PYTHONPATH": str(source / "pipeline"),
        "COLBURN_CACHE": str(folder / "cache" / version),
    }
    command = [sys.executable, Path(__file__).with_name("outcomes.py"), folder / "cases", output]
    subprocess.run(command, env=environment, check=True)
    record = json.loads(output.read_text(encoding="utf-8"))
    if not Path(record["package"]).is_relative_to(source):
        raise RuntimeError(f"{version} was run with the code in {record['package']}")
    return record["outcomes"]


def run_versions(folder, versions, processes=1):
    with ThreadPoolExecutor(processes) as pool:
        return dict(zip(versions, pool.map(lambda version: run_version(folder, version), versions), strict=True))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=2000, help="the number of campaigns")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--today", default=TODAY, metavar="COMMIT", help="test this commit, not the working files")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the campaigns in this new folder")
    options = parser.parse_args()
    if not has_history():
        return f"This clone does not have the commits {' and '.join(RELEASES)}. Run git fetch --unshallow."

    with tempfile.TemporaryDirectory() as temporary:
        folder = (options.keep or Path(temporary)).resolve()
        campaigns = generate(folder, options.count, options.seed)
        outcomes = run_versions(folder, list(dict.fromkeys([*RELEASES, options.today])), os.cpu_count())
    comparison = compare(outcomes, outcomes[options.today], campaigns)
    for version, by_case in outcomes.items():
        print(f"{version} accepted {sum('values' in by_case[name] for name in campaigns)} of {len(campaigns)}")
    for correction, count in comparison.corrections.most_common():
        print(f"corrected in {count}: {correction}")
    for name, description in comparison.breaks.items():
        print(f"BREAK {name} {description}")
    print(f"{len(comparison.breaks)} breaks")
    return int(bool(comparison.breaks))


if __name__ == "__main__":
    sys.exit(main())
