"""`python -m loadpath` is the `loadpath` command."""

from loadpath.cli.main import main

raise SystemExit(main())
