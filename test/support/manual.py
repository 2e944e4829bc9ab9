"""Takes the files and the commands out of the manual's pages."""

import re
import shlex
from pathlib import Path

TUTORIAL = Path(__file__).parents[2] / "docs/tutorial.md"
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
OF_RUN_ALONE = ("test", "lint", "exec")


def blocks(page, language):
    return [text for kind, text in BLOCK.findall(page.read_text()) if kind == language]


def commands(page):
    """The arguments of each `cbga` command, and the file to which its output goes."""
    script = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    typed = re.findall(r"^\$ (.*)", "".join(blocks(page, "console")), re.MULTILINE)
    for line in script + typed:
        program, *words = shlex.split(line, comments=True) or [""]
        if program in ("cbga", "./run") and words and words[0] not in OF_RUN_ALONE:
            output = words[words.index(">") + 1] if ">" in words else None
            end = next((k for k, word in enumerate(words) if word in (">", "|", "&")), None)
            yield words[:end], output


def save_files(page):
    """Write each block that begins with a file's name into the working folder."""
    for _, text in BLOCK.findall(page.read_text()):
        if named := re.match(r"# (\S+\.\w+)\n", text):
            Path(named[1]).write_text(text)
