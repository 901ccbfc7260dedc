"""A transfer with a `[search]`, which chooses its own gravity assists."""
