"""`python -m cbga_ros` is the `cbga` command."""

import sys

from cbga_ros.cli.main import main

sys.exit(main())
