"""The search over sequences of gravity assists, and the estimates that prune it."""
