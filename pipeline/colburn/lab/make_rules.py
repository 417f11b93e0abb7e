"""``python -m colburn.lab.make_rules`` prints the path of campaigns.mk, as make's ``include`` needs it.

The Makefile of every lab calls it by this name at every ``make``, so it must stay here and load no library.
"""

import os
import sys
from pathlib import Path

if __name__ == "__main__":
    path = Path(__file__).with_name("campaigns.mk").as_posix()
    sys.stdout.buffer.write(os.fsencode(path.replace(" ", "\\ ")))
