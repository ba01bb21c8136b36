"""The manual's fenced blocks, for tests that run a page as it is written."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
_FENCED = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


def fenced_blocks(page, *languages):
    """The texts of a page's blocks in these languages, in order. `page` is a name in docs/, or a path.

    A block inside a list loses the list's indent. A page without such a block is an error, so that a test
    cannot pass by running nothing.
    """
    found = [
        re.sub(f"^{indent}", "", text, flags=re.MULTILINE)
        for indent, language, text in _FENCED.findall((DOCS / page).read_text(encoding="utf-8"))
        if language in languages
    ]
    assert found, f"{page} has no block of {' or '.join(languages)}"
    return found
