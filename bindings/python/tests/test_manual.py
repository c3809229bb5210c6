"""The examples of the manual. They build on each other, and assert what they show."""

import re
from pathlib import Path


def test_the_examples_run(capsys):
    page = Path("docs/python.md").read_text(encoding="utf-8")
    exec("\n".join(re.findall(r"^```python\n(.*?)^```", page, re.DOTALL | re.MULTILINE)), {})
    printed = capsys.readouterr().out
    assert "(load parcel van post-office)" in printed and "SOLVED_SATISFICING 5" in printed
