CARGO ?= cargo
PYTHON ?= python3
TARGET := $(or $(CARGO_TARGET_DIR),target)
BIN ?= $(TARGET)/release
VENV := $(TARGET)/venv

.PHONY: build demo rhine test lint peers bench accuracy cluster-test

build:
	$(CARGO) build --release --locked --bins

demo: build
	@MAKE="$(MAKE)" examples/demo/run.sh "$(BIN)" "$(TARGET)/demo"

rhine: build
	@examples/rhine/run.sh "$(BIN)" "$(TARGET)/rhine"

# make site DATA=folder STATIONS=file OUT=folder, and likewise survey, slurm and live
include pipelines/site.mk
include pipelines/survey.mk
include pipelines/live.mk
site survey slurm live: build

test:
	$(CARGO) test --locked

lint: $(VENV)/lint.txt
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --all-targets -- --deny warnings
	$(VENV)/bin/ruff check --no-cache tests
	$(VENV)/bin/ruff format --no-cache --check tests
	$(VENV)/bin/mypy --strict --ignore-missing-imports --cache-dir $(TARGET)/mypy tests/bench

# Comparisons with other programs.
peers: build $(VENV)/requirements.txt
	GROUNDHUM_BIN="$(BIN)" $(VENV)/bin/pytest -p no:cacheprovider -q -rs -s tests/peers

# Speed, as a ratio to a peer in the same run.
bench: build $(VENV)/requirements.txt
	GROUNDHUM_BIN="$(BIN)" $(VENV)/bin/python -B tests/bench/main.py $(JOBS)

# Dispersion curves and Vs30 of many random synthetic sites, and the forward engine on many more models.
accuracy:
	$(CARGO) test --locked --test tools -- --ignored --nocapture
	GROUNDHUM_TEST_EFFORT=100 $(CARGO) test --locked --test forward properties

# A sharded survey on a one-node Slurm, which it installs and starts on loopback. It needs root.
cluster-test: build
	tests/cluster/run.sh "$(BIN)"

$(VENV)/bin/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/%.txt: tests/peers/%.txt | $(VENV)/bin/pip
	$(VENV)/bin/pip install --quiet --requirement $<
	cp $< $@
