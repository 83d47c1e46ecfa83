"""The README as PyPI shows it, where a link to another file of the project would lead nowhere.

scikit-build-core calls `dynamic_metadata` when it builds a wheel or an sdist.
"""

import re
from pathlib import Path

CODE_OR_LINK = re.compile(
    r"```.*?```|`[^`]*`|!?\[(?P<label>[^\[\]]*)\]\((?!\w+:)(?P<file>[^)#]*)[^)]*\)", re.DOTALL
)
LAST_LINE = "The manual and the other files named here come with the source distribution."


def without_relative_links(markdown: str) -> str:
    """Each link to a file gives way to its label and the file's name. Code stays as it is."""

    def replacement(match: re.Match[str]) -> str:
        label, file = match["label"], match["file"]
        if label is None:
            return match[0]
        if not file or label.strip("`") == file:
            return label
        return f"{label} (`{file}`)"

    return CODE_OR_LINK.sub(replacement, markdown)


def dynamic_metadata(_settings: object, _project: object) -> dict[str, dict[str, str]]:
    readme = without_relative_links(Path("README.md").read_text(encoding="utf-8"))
    return {"readme": {"content-type": "text/markdown", "text": f"{readme}\n{LAST_LINE}\n"}}
