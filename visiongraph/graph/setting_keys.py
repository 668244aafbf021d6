"""Where a graph file holds what `--set` names."""


def setting_keys(setting: str) -> list[str]:
    """Return the keys for `parameter`, `node.parameter` or `node.each.key`."""
    block, _, name = setting.rpartition(".")
    section = "each" if block.endswith(".each") else "params"
    return ["nodes", block.removesuffix(".each"), section, name] if block else ["params", name]
