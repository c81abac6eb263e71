"""The servers that hold TSPLIB, and where on each a problem may lie."""

import os
from collections.abc import Iterator, Sequence
from typing import NamedTuple

URL_VARIABLE = "PYACO_TSPLIB_URL"

_PACKED, _PLAIN = "{kind}/{name}.{kind}.gz", "{kind}/{name}.{kind}"
_FLAT = ("{name}.{kind}.gz", "{name}.{kind}")
_GITHUB = "https://raw.githubusercontent.com"


class Mirror(NamedTuple):
    base: str
    layouts: tuple[str, ...]

    def files(self, name: str, kinds: Sequence[str]) -> Iterator[tuple[str, str]]:
        """The URLs to try in turn, each with its kind: tsp or atsp."""
        for layout in self.layouts:
            for kind in kinds:
                yield f"{self.base}/{layout.format(name=name, kind=kind)}", kind


# Repositories are named by a commit, so that their owners cannot change or move the files.
MIRRORS = (
    Mirror("https://comopt.ifi.uni-heidelberg.de/software/TSPLIB95", (_PACKED, _PLAIN)),
    Mirror(
        f"{_GITHUB}/rhgrant10/tsplib95/57e73472ac2bdf64562b0c1cafa058395591da0a/archives/problems",
        (_PLAIN,),
    ),
    Mirror("https://softlib.rice.edu/pub/tsplib", (_PACKED, _PLAIN)),
    Mirror(
        f"{_GITHUB}/pdrozdowski/TSPLib.Net/5cb1449963fa56176c062ff806eb831dcbc07c54/TSPLIB95",
        (_PLAIN,),
    ),
    # The last resort, for a machine that cannot verify certificates.
    Mirror("http://comopt.ifi.uni-heidelberg.de/software/TSPLIB95", (_PACKED, _PLAIN)),
)


def own_mirrors() -> list[Mirror]:
    """Those that the user names, which take the place of all others."""
    bases = os.environ.get(URL_VARIABLE, "").split()
    return [Mirror(base.rstrip("/"), (_PACKED, _PLAIN, *_FLAT)) for base in bases]
