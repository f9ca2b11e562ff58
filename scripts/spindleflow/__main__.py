"""`python -m spindleflow`."""

import sys

from spindleflow.cli.main import main

sys.exit(main())
