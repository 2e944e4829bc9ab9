"""Makes missions from other tools' files. A reader fills a `Drawing`; `assembly` completes it."""
