"""`python -m fish_school` is the same as `fish-school`."""

from fish_school.cli import main

raise SystemExit(main())
