import sys

from lfpl.cli import main

sys.exit(main())
