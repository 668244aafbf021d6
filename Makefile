PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint wheel-test oldest-test hub-test peers docs editor surface scores models benchmarks

demo: $(VENV)/.ready
	$(BIN)/visiongraph demo

test: $(VENV)/.ready
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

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
	VISIONGRAPH_NO_SKIPS=1 .venv-hub/bin/pytest -q tests/nodes/test_hub.py

# With these installed, `make test` also compares with TrackEval, supervision and pandas.
peers: .venv-peers/.ready

scores: $(VENV)/.ready
	$(BIN)/python -m benchmarks.gate

# Adds what is new to the record of the public surface. It never removes anything.
surface: $(VENV)/.ready
	$(BIN)/python -m tests.surface

docs: $(VENV)/.ready
	$(BIN)/visiongraph nodes --markdown > docs/nodes.md
	$(BIN)/visiongraph draw motion -o docs/images/motion.svg
	$(BIN)/visiongraph draw motion -o docs/images/motion-collapsed.svg --collapse
	$(BIN)/visiongraph draw track-detections -o docs/images/track-detections.svg
	$(BIN)/visiongraph draw karlsson-faces -o docs/images/karlsson-faces.svg
	$(BIN)/visiongraph draw karlsson-people -o docs/images/karlsson-people.svg
	$(BIN)/visiongraph draw wu-nevatia -o docs/images/wu-nevatia-collapsed.svg --collapse
	$(BIN)/visiongraph draw girondel -o docs/images/girondel.svg
	$(BIN)/visiongraph draw verma -o docs/images/verma.svg
	$(BIN)/visiongraph draw bhandarkar -o docs/images/bhandarkar.svg

# The studio's text editor, as one committed file. Only this needs Node.
editor:
	cd visiongraph/studio/editor && npm install --no-package-lock --ignore-scripts && node build.mjs
	rm -r visiongraph/studio/editor/node_modules

TRAIN = $(or $(VISIONGRAPH_DATA),../shared/data)/train
PEOPLE = $(TRAIN)/people $(TRAIN)/backgrounds --replace --credit \
	"INRIA (Dalal, Triggs), MIT CBCL, VIPeR (Gray et al.); $(BACKGROUNDS)"
BACKGROUNDS = backgrounds from INRIA and a public set of negatives for Haar training
LFPW = LFPW (Belhumeur et al.) with 300-W labels (Sagonas et al.)
FACES = CFP (Sengupta et al.), $(LFPW), Pointing'04 (Gourier, Hall, Crowley)

models: $(VENV)/.ready
	$(BIN)/visiongraph train edgelets $(PEOPLE) --out nodes/models/people-edgelets.npz
	$(BIN)/visiongraph train haar $(PEOPLE) --out nodes/models/people-haar.npz
	$(BIN)/visiongraph train part-masks $(TRAIN)/pennfudan --replace \
		--credit "Penn-Fudan (Wang et al.)" --out nodes/models/part-masks.npz
	$(BIN)/visiongraph train wavelets $(TRAIN)/faces $(TRAIN)/backgrounds --replace \
		--credit "$(FACES); $(BACKGROUNDS)" --out nodes/models/faces-wavelets.npz
	$(BIN)/visiongraph train skin $(TRAIN)/skin --replace \
		--credit "Pratheepan (Tan et al.)" --out nodes/models/skin-table.npz
	$(BIN)/visiongraph train contours $(TRAIN)/faces/lfpw --replace \
		--credit "$(LFPW)" --out nodes/models/face-contours.npz

# `make benchmarks ONLY=framework` runs one table.
benchmarks: $(VENV)/.ready .venv-peers/.ready
	$(BIN)/python -m benchmarks $(ONLY)

$(VENV)/.ready: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[test]"
	touch $@

$(VENV)/.lint-ready: $(VENV)/.ready
	$(BIN)/pip install --quiet --editable ".[lint]"
	touch $@

.venv-hub/.ready: pyproject.toml
	$(PYTHON) -m venv .venv-hub
	.venv-hub/bin/pip install --quiet torch==2.14.1 torchvision==0.29.1 --editable ".[hub,test]"
	touch $@

# The peers bring their own OpenCV, which would overwrite ours.
.venv-peers/.ready: benchmarks/peers/requirements.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --requirement $<
	touch $@
