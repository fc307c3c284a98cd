# `make all` reproduces the paper, and `make <name>` runs one experiment.

export CARGO_TARGET_DIR ?= target
RUN := $(CARGO_TARGET_DIR)/release/slab-moments
SOURCES := Cargo.toml Cargo.lock build.rs $(shell find src) $(wildcard .git/logs/HEAD)
PAPER := $(sort $(wildcard experiments/*.yaml))
EXTENSIONS := $(sort $(wildcard experiments/extensions/*.yaml))
BENCHMARKS := $(sort $(wildcard experiments/benchmarks/*.yaml))
NAMES := $(basename $(notdir $(PAPER) $(EXTENSIONS) $(BENCHMARKS)))

.PHONY: all build diff extensions benchmarks record test test-python bench clean $(NAMES)

all: build
	$(RUN) run $(PAPER) --report

build: $(RUN)

# Specs are read from their files here, so editing one need not rebuild the binary that embeds them.
$(RUN): $(SOURCES)
	cargo build --release --locked
	touch $@

diff: build
	$(RUN) diff $(PAPER)

extensions: build
	$(RUN) run $(EXTENSIONS)
	$(RUN) diff $(EXTENSIONS)

benchmarks: build
	$(RUN) run $(BENCHMARKS) --report
	$(RUN) diff $(BENCHMARKS)

$(NAMES): build
	$(RUN) run $(filter %/$@.yaml,$(PAPER) $(EXTENSIONS) $(BENCHMARKS))

# The copies that the manual shows. Times and rounding vary between machines, so no other target changes them.
record: benchmarks all extensions
	cp tables/*.md tables/recorded
	cp figures/*.png figures/recorded

test:
	cargo test --release --locked

# The environment is made on the first run, and the package is rebuilt in it on every run.
VENV := $(CARGO_TARGET_DIR)/python/venv

test-python: build
	test -x $(VENV)/bin/pip || python3 -m venv $(VENV)
	CARGO_TARGET_DIR=$(abspath $(CARGO_TARGET_DIR))/python $(VENV)/bin/pip install --quiet './python[dev]'
	SLAB_MOMENTS=$(abspath $(RUN)) $(VENV)/bin/pytest python

bench:
	cargo bench --locked --bench closure --bench kinetic --bench limiter --bench plain

clean: build
	$(RUN) clean
	rm -f report.html
