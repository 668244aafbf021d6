PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# uv compiles no bytecode as it installs, so with this set every start would take twice as long.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test quick release-check kernels lint wheel-test oldest-test hub-test peers docs site figures editor scores models benchmarks

demo: $(VENV)/.ready
	$(BIN)/visiongraph demo

# Many tests wait for a stream or a browser, so three processes suit two cores.
PROCESSES ?= 3
# `make hub-test` runs the file that is ignored here.
PYTEST := $(BIN)/pytest -q --dist worksteal --ignore tests/nodes/detect/test_hub.py

test: kernels
	$(PYTEST) -n $(PROCESSES) -m "not release"

# For the edit loop: the framework's core and the nodes, without footage, training or processes.
quick: $(VENV)/.ready
	$(PYTEST) -n auto --maxprocesses 4 -m "not slow and not release"

# What CI leaves out. As in CI, a test that would skip fails.
release-check: kernels peers oldest-test
	PYTHON=$(PYTHON) sh .ci/try-wheel --with-tests
	VISIONGRAPH_NO_SKIPS=1 $(PYTEST) -n $(PROCESSES) -m release

kernels: $(VENV)/.ready
	$(BIN)/python -m tests.compile_kernels

lint: $(VENV)/.lint-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Installs a built wheel into a fresh environment of the newest Python, and runs it outside the checkout.
wheel-test:
	PYTHON=$(PYTHON) sh .ci/try-wheel

# Installs from the git URL with the lowest versions that pyproject.toml allows.
oldest-test:
	PYTHON=$(PYTHON) sh .ci/try-oldest

# Several gigabytes, so it has an environment of its own and stays out of CI.
hub-test: .venv-hub/.ready
	VISIONGRAPH_NO_SKIPS=1 .venv-hub/bin/pytest -q tests/nodes/detect/test_hub.py

# TrackEval, supervision and pandas, which `make release-check` and the benchmarks compare with.
peers: .venv-peers/.ready

scores: $(VENV)/.ready
	$(BIN)/python -m benchmarks.accuracy.gate

docs: $(VENV)/.ready
	$(BIN)/visiongraph nodes --markdown > docs/reference/nodes.md
	$(BIN)/python -m scripts.command_reference > docs/reference/commands.md
	$(BIN)/visiongraph draw track-people -o docs/images/track-people.svg
	$(BIN)/visiongraph draw people --stages -o docs/images/people-stages.svg
	$(BIN)/visiongraph draw karlsson-people-nn --stages --changes -o docs/images/karlsson-people-nn-changes.svg
	$(BIN)/visiongraph draw examples/tracker.yaml -o docs/images/tracker.svg --collapse
	$(BIN)/visiongraph draw track-detections -o docs/images/track-detections.svg
	$(BIN)/visiongraph draw karlsson-faces -o docs/images/karlsson-faces.svg
	$(BIN)/visiongraph draw karlsson-people -o docs/images/karlsson-people.svg
	$(BIN)/visiongraph draw wu-nevatia -o docs/images/wu-nevatia-collapsed.svg --collapse
	$(BIN)/visiongraph draw girondel -o docs/images/girondel.svg
	$(BIN)/visiongraph draw verma -o docs/images/verma.svg
	$(BIN)/visiongraph draw bhandarkar -o docs/images/bhandarkar.svg

# The manual as a searchable site. A broken link fails it.
site: $(VENV)/.lint-ready
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs . build/site

# Each paper's method at work and the pictures of the task pages, on Intel's sample videos.
FOOTAGE = $(or $(VISIONGRAPH_DATA),../shared/data)/unlabelled
figure = $(BIN)/visiongraph draw $1 --run $(FOOTAGE)/$2 --frame $3 -o docs/images/$1-at-work.svg

figures: $(VENV)/.ready
	$(call figure,karlsson-people,room.mp4,400)
	$(call figure,wu-nevatia,room.mp4,300)
	$(call figure,girondel,room.mp4,440)
	$(call figure,verma,hallway-faces.gif,30)
	$(call figure,bhandarkar-cascade,hallway-faces.gif,33)
	$(BIN)/python -m benchmarks.manual

# The studio's text editor, as one committed file. Only this needs Node.
editor:
	cd visiongraph/studio/editor && npm install --no-package-lock --ignore-scripts && node build.mjs
	rm -r visiongraph/studio/editor/node_modules

models: $(VENV)/.ready
	PATH="$(abspath $(BIN)):$$PATH" scripts/train-models

# `make benchmarks ONLY=framework` runs one table.
benchmarks: $(VENV)/.ready .venv-peers/.ready .venv-peers/.deface .venv-makers/.ready
	$(BIN)/python -m benchmarks $(ONLY)

$(VENV)/.ready: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	sh .ci/install $(VENV) --editable ".[test]"
	touch $@

$(VENV)/.lint-ready: $(VENV)/.ready
	sh .ci/install $(VENV) --editable ".[test,lint,site]"
	touch $@

.venv-hub/.ready: pyproject.toml
	$(PYTHON) -m venv .venv-hub
	.venv-hub/bin/pip install --quiet torch==2.14.1 torchvision==0.29.1 --editable ".[hub,test]"
	touch $@

# The detectors' own packages, as a reference. They need torch, so they are apart from the peers.
.venv-makers/.ready: benchmarks/peers/makers.txt
	$(PYTHON) -m venv .venv-makers
	sh .ci/install .venv-makers --requirement $<
	sh .ci/install .venv-makers --no-deps --no-build-isolation yolox==0.3.0
	touch $@

.venv-peers/.deface: .venv-peers/.ready benchmarks/peers/deface.txt
	sh .ci/install .venv-peers --requirement benchmarks/peers/deface.txt
	touch $@

# The peers bring their own OpenCV, which would overwrite ours.
.venv-peers/.ready: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv .venv-peers
	sh .ci/install .venv-peers --requirement $<
	touch $@
