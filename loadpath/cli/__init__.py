"""The `loadpath` command. Its entry point is `loadpath.cli.main.main`.

Each subcommand is one call of a public function. `arguments` defines the flags, and `printing` and `sweep`
print the results. Nothing is imported here, so that `--help` answers at once.
"""

__all__ = ["main"]
