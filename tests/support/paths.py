"""Where the tests find the checkout and their own data."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests/validation/cases"
RELEASE_0_1_0 = ROOT / "tests/compatibility/release-0.1.0"
