"""``python -m colburn.manifest OUT CAMPAIGN...`` prints the names of the campaigns that are stale.

The Makefile of every lab from release 0.1.0 calls it by this name, because make cannot itself follow globs or
contents. It runs at every ``make``, so it loads the standard library only.
"""

import sys
from pathlib import Path

from colburn.base.output_manifest import is_current

if __name__ == "__main__":
    out, *campaigns = map(Path, sys.argv[1:])
    print(*(campaign.stem for campaign in campaigns if not is_current(campaign, out / campaign.stem)))
