PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
LOWEST = $(VENV)-lowest
# The 2024 regular season's pitches: a file, or the folder that `baseball-spiel fetch` fills.
SEASON ?= data/raw
# Pitches of 2025 and 2026, as files or folders. data/README.md says which.
LATER ?= data/raw_later
# AMATEUR may name a season of one league outside MLB. Without it, its table is left as it is.
DATA = baseball_spiel/data

.PHONY: run test test-slow test-jax test-lowest lint docs bench validation data

run: $(VENV)/.runtime
	$(BIN)/baseball-spiel solve

# The workers already fill the cores, so BLAS gets one thread in each. glibc is told to keep freed
# arrays' pages, as asking the system for them again is slow.
TESTING = OMP_NUM_THREADS=1 MALLOC_MMAP_THRESHOLD_=200000000 MALLOC_TRIM_THRESHOLD_=400000000
PYTEST = pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal

test: $(VENV)/.dev
	$(TESTING) $(BIN)/$(PYTEST) -m "not slow and not jax"

test-slow: $(VENV)/.dev
	$(TESTING) $(BIN)/$(PYTEST) -m "slow and not jax"

test-jax: $(VENV)/.dev $(VENV)/.flax
	$(TESTING) $(BIN)/$(PYTEST) -m jax

# The quick tests and the manual's examples, on the lowest version of everything in setup.cfg.
test-lowest: $(LOWEST)/.dev
	$(TESTING) $(LOWEST)/bin/$(PYTEST) -k "not slow or test_examples"

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/.docs
	rm -rf build/pages
	mkdir -p build/pages/data
	cp -R README.md CONTRIBUTING.md CITATION.cff docs examples build/pages
	cp -R data/README.md data/published build/pages/data
	$(BIN)/zensical build --strict --clean

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks --season="$(SEASON)" $(ONLY)

validation: $(VENV)/.runtime
	$(BIN)/python -m benchmarks.validation "$(SEASON)" $(LATER) $(if $(AMATEUR),--amateur="$(AMATEUR)")

data: $(VENV)/.runtime
	$(BIN)/python data/rebuild_tango.py
	cp data/published/paper_kernel.csv $(DATA)/kernel/paper.csv
	$(BIN)/baseball-spiel fit "$(SEASON)" --pooling --out=$(DATA)/kernel/mlb_2024.json
	$(BIN)/baseball-spiel fit "$(SEASON)" --start=2024-04-01 --end=2024-04-30 --out=$(DATA)/kernel/mlb_2024_april.json
	$(BIN)/baseball-spiel fit "$(SEASON)" --specification=by_count --sequencing --out=$(DATA)/kernel/mlb_2024_sequencing.json
	$(BIN)/baseball-spiel fit "$(SEASON)" --model=realistic --pooling --out=$(DATA)/kernel/mlb_2024_realistic.json
	$(BIN)/baseball-spiel fit "$(SEASON)" --model=run_expectancy --out=$(DATA)/run_expectancy/mlb_2024.csv
	$(BIN)/baseball-spiel fit "$(SEASON)" --model=base_running --out=$(DATA)/base_running/mlb_2024.csv
	$(BIN)/baseball-spiel fit "$(SEASON)" --model=deck --out=$(DATA)/deck/mlb_2024.json
	$(BIN)/python data/name_cards.py
	$(BIN)/baseball-spiel fit "$(SEASON)" $(LATER) --model=mlb --pooling --out=$(DATA)/kernel/mlb_forecast.json

$(VENV)/.runtime: setup.cfg
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.dev $(VENV)/.docs $(VENV)/.bench $(VENV)/.flax: $(VENV)/.%: $(VENV)/.runtime
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@

# Each floor becomes a pin. That compiles pygambit 16, which takes some minutes once.
$(LOWEST)/.dev: setup.cfg
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -nE 's/^ +([[:alnum:]_-]+)[^ ]*>=([0-9.]*[0-9]).*/\1==\2/p' setup.cfg > $(LOWEST)/lowest.txt
	$(LOWEST)/bin/pip install --quiet --constraint=$(LOWEST)/lowest.txt --editable ".[dev,jax]"
	touch $@
