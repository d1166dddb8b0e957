"""The files that go to a shop, each read back before it is released."""
