import sys

from tools.mutants.planting import main

sys.exit(main())
