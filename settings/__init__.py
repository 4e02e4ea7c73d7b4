"""A workspace's folders, its `descalce.toml` and the rule packs."""
