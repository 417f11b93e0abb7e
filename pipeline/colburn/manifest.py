"""``python -m colburn.manifest OUT CAMPAIGN...`` prints the names of the campaigns whose outputs are out of date.

The Makefile of every lab from release 0.1.0 calls it by this name, because make cannot itself expand a campaign's
globs or compare the contents of files. It runs at every ``make``, so it loads no numerical library.

That Makefile runs nothing when a campaign has only been deleted, so an overview page is brought up to date here.
"""

import sys
from pathlib import Path

from colburn.base import staleness


def _must_run(campaign: Path, folder: Path) -> bool:
    return bool(staleness.campaign_change(campaign, folder)) or not staleness.has_trials(folder, None)


if __name__ == "__main__":
    output_root, *campaigns = map(Path, sys.argv[1:])
    out_of_date = [campaign.stem for campaign in campaigns if _must_run(campaign, output_root / campaign.stem)]
    print(*out_of_date)
    if (output_root / "index.html").is_file():
        from colburn.cli.run_command import refresh_overview

        refresh_overview(output_root, {})
