import sys

from pyuncdec.cli._main import main

sys.exit(main())
