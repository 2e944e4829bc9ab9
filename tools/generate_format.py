"""Writes the JSON schema and the manual's tables of keys from the declarations of the keys.

./run exec python tools/generate_format.py [--check]
"""

import argparse
import json
import sys
from pathlib import Path

from mission_schema import mission_schema
from mission_tables import with_tables

ROOT = Path(__file__).resolve().parents[1]
SCHEMA, MANUAL = ROOT / "config/mission.schema.json", ROOT / "docs/mission-format.md"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--check", action="store_true", help="write nothing, and fail if one is stale"
    )
    arguments = parser.parse_args()
    texts = {
        SCHEMA: json.dumps(mission_schema(), indent=2, ensure_ascii=False) + "\n",
        MANUAL: with_tables(MANUAL.read_text(encoding="utf-8")),
    }
    stale = [path for path, text in texts.items() if path.read_text(encoding="utf-8") != text]
    for path in stale:
        if arguments.check:
            print(f"{path.relative_to(ROOT)} is stale; run tools/generate_format.py")
        else:
            path.write_text(texts[path], encoding="utf-8")
            print(f"wrote {path.relative_to(ROOT)}")
    return 1 if stale and arguments.check else 0


if __name__ == "__main__":
    sys.exit(main())
