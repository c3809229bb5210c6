"""The data that a check needs from outside the repository."""

import sys
from pathlib import Path

# .ci/run lists a step that ends with this code as not run. The code is Automake's.
NOT_RUN = 77


def require(data: str | Path, part: str) -> Path:
    path = Path(data, part)
    if not path.exists():
        print(f"needs {path}", file=sys.stderr)
        sys.exit(NOT_RUN)
    return path
