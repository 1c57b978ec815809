"""`raybook events` for a cluster: ray job submit -- python jobs/events.py INPUT OUTPUT ..."""

import sys

from raybook.cli.main import main

if __name__ == "__main__":
    sys.argv.insert(1, "events")
    main()
