"""From a design to its checks: weigh it, make a frame for each pose, solve, and take the worst of each check."""
