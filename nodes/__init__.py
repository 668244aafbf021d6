"""The built-in nodes, one package a role. Graphs name them as `role.some_node`."""
