# `make all` reproduces the paper, and `make <name>` runs one experiment.

RUN := cargo run --release --locked --quiet --
PAPER := $(sort $(wildcard experiments/*.yaml))
EXTENSIONS := $(sort $(wildcard experiments/extensions/*.yaml))
NAMES := $(basename $(notdir $(PAPER) $(EXTENSIONS)))

.PHONY: all build diff extensions test bench clean $(NAMES)

all: build
	$(RUN) run $(PAPER) --report

build:
	cargo build --release --locked

diff: build
	$(RUN) diff $(PAPER)

extensions: build
	$(RUN) run $(EXTENSIONS)
	$(RUN) diff $(EXTENSIONS)

$(NAMES): build
	$(RUN) run $(filter %/$@.yaml,$(PAPER) $(EXTENSIONS))

test:
	cargo test --release --locked

bench:
	cargo bench --locked --bench closure --bench limiter

clean: build
	$(RUN) clean
	rm -f report.html
