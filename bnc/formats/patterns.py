"""Regular expressions that are compiled on first use.

The readers have dozens, of which a plain file needs few. Compiling them all would slow every start.
"""

import re
from typing import Any, cast


class _Uncompiled:
    def __init__(self, text: str, flags: int) -> None:
        self._arguments = text, flags

    def __getattr__(self, name: str) -> Any:
        # Kept as an attribute, it is found directly from then on.
        method = vars(self)[name] = getattr(re.compile(*self._arguments), name)
        return method


def regex(text: str, flags: int = 0) -> re.Pattern[str]:
    return cast(re.Pattern[str], _Uncompiled(text, flags))
