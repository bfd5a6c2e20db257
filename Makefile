CARGO ?= cargo
PYTHON ?= python3
TARGET := $(or $(CARGO_TARGET_DIR),target)
BIN ?= $(TARGET)/release
VENV := $(TARGET)/venv
TOOLS := groundhum $(shell cut -d' ' -f1 tools/list.txt)
DIST = groundhum-$(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)-$(shell uname -sm | tr 'A-Z ' 'a-z-')
RELEASE := b805fa8
FUZZ_SECONDS ?= 120

.PHONY: build demo rhine dist wheel docs test lint compat peers bench accuracy fuzz cluster-test install-test

build:
	$(CARGO) build --release --locked --bins

demo: build
	@MAKE="$(MAKE)" examples/demo/run.sh "$(BIN)" "$(TARGET)/demo"

rhine: build
	@examples/rhine/run.sh "$(BIN)" "$(TARGET)/rhine"

# make site DATA=folder STATIONS=file OUT=folder, and likewise survey, slurm and live.
# Only the one that is asked for is read, since each exports settings with defaults of its own.
include $(patsubst %,pipelines/%.mk,$(sort $(filter site survey live,$(MAKECMDGOALS:slurm=survey))))
site survey slurm live: build

dist: build
	rm -rf "$(TARGET)/$(DIST)"
	mkdir -p $(addprefix "$(TARGET)/$(DIST)"/,bin share/bash-completion/completions share/zsh/site-functions share/fish/vendor_completions.d)
	cp -R README.md LICENSE-* docs "$(TARGET)/$(DIST)"
	cp $(addprefix "$(BIN)"/,$(TOOLS)) "$(TARGET)/$(DIST)/bin"
	cd "$(TARGET)/$(DIST)" && bin/groundhum man share/man/man1 && for tool in $(TOOLS); do \
	  bin/$$tool --generate bash >share/bash-completion/completions/$$tool && \
	  bin/$$tool --generate zsh >share/zsh/site-functions/_$$tool && \
	  bin/$$tool --generate fish >share/fish/vendor_completions.d/$$tool.fish || exit; \
	done
	tar -C "$(TARGET)" -czf "$(TARGET)/$(DIST).tar.gz" "$(DIST)"
	@echo "The archive is $(TARGET)/$(DIST).tar.gz"

# The same programs, for pip install.
wheel: $(VENV)/packaging.txt
	rm -rf "$(TARGET)/wheels"
	$(VENV)/bin/maturin build --release --locked --out "$(TARGET)/wheels"

# The pages and the picture that are made from the code. It needs Chromium and pdftoppm.
docs: demo
	GROUNDHUM_WRITE_DOCS=1 $(CARGO) test --locked --test tools manual::the_reference
	chromium --headless $$([ "$$(id -u)" != 0 ] || echo --no-sandbox) --disable-background-networking --no-pdf-header-footer \
	  --print-to-pdf="$(TARGET)/demo/report.pdf" "$(TARGET)/demo/results/report.html"
	pdftoppm -png -r 90 -singlefile "$(TARGET)/demo/report.pdf" docs/first-page

test:
	$(CARGO) test --locked

lint: $(VENV)/lint.txt
	$(CARGO) fmt --all --check
	rustfmt --check --edition 2024 tests/fuzz/targets/*.rs tools/launcher.rs
	$(CARGO) clippy --locked --all-targets -- --deny warnings
	$(VENV)/bin/ruff check --no-cache tests
	$(VENV)/bin/ruff format --no-cache --check tests
	$(VENV)/bin/mypy --strict --ignore-missing-imports --cache-dir $(TARGET)/mypy tests/bench

# A Rust program that was written against the release must still compile. Crates that are newer have no baseline.
compat: $(TARGET)/compat/bin/cargo-semver-checks
	$< semver-checks --baseline-rev $(RELEASE) --release-type minor \
	  $$(git ls-tree --name-only $(RELEASE):libs | sed '/testdata/d; s/^/--package groundhum-/')

$(TARGET)/compat/bin/cargo-semver-checks:
	$(CARGO) install --locked --debug --root "$(TARGET)/compat" cargo-semver-checks@0.48.0

# Comparisons with other programs.
peers: build $(VENV)/requirements.txt
	command -v gdalinfo && command -v gmt || { apt-get update -q && apt-get install -qy --no-install-recommends gdal-bin gmt ghostscript; }
	GROUNDHUM_BIN="$(BIN)" $(VENV)/bin/python -B -m pytest -p no:cacheprovider -q -rs -s tests/peers

# Speed, as a ratio to a peer in the same run. JOBS names some of them.
bench: build $(VENV)/requirements.txt
	GROUNDHUM_BIN="$(BIN)" $(VENV)/bin/python -B tests/bench/main.py $(JOBS)

# Curves and Vs30 of the reference sites, and the forward engine on many more models.
# SEEDS="$(seq 3001 3030)" takes those random sites instead, and keeps them in a folder of their own.
accuracy: SITES = $(abspath $(TARGET))/sites$(if $(SEEDS),-$(firstword $(SEEDS))-$(lastword $(SEEDS)))
accuracy: build $(VENV)/requirements.txt
	tests/accuracy/sites.sh "$(BIN)" "$(VENV)/bin/python" "$(SITES)" $(strip $(SEEDS))
	GROUNDHUM_TEST_EFFORT=100 $(CARGO) test --locked --test forward properties
	GROUNDHUM_REFERENCE_SITES="$(SITES)" $(CARGO) test --locked --test tools -- --ignored --nocapture --test-threads 1

fuzz:
	tests/fuzz/run.sh "$(TARGET)/fuzz" $(FUZZ_SECONDS)

# A sharded survey on a one-node Slurm, which it installs and starts on loopback. It needs root.
cluster-test: build
	tests/cluster/run.sh "$(BIN)"

install-test: dist wheel
	PYTHON="$(PYTHON)" tests/install.sh "$(TARGET)/$(DIST).tar.gz" "$(TARGET)"

$(VENV)/bin/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/%.txt: tests/peers/%.txt | $(VENV)/bin/pip
	$(VENV)/bin/pip install --quiet --requirement $<
	cp $< $@
