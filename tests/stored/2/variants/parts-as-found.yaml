version: 2
extends: parts/as-found
params:
nodes:
