PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test soak bench lint system-packages constraints

demo: .venv/.run
	$(BIN)/windguard demo $(ARGS)

test: lint system-packages
	$(BIN)/pytest -n 4 --dist worksteal $(ARGS)

soak: .venv/.dev system-packages
	$(BIN)/python -m tests.soak $(ARGS)

bench: .venv/.dev
	$(BIN)/python -m tests.benchmarks $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

system-packages:
	scripts/need-packages mosquitto chromium openssl git libfaketime poppler-utils zbar-tools postgresql

# Run after changing the dependencies in pyproject.toml.
constraints: .venv/.dev
	$(BIN)/pip freeze --exclude-editable > constraints.txt

$(BIN)/pip:
	$(PYTHON) -c 'import ensurepip' 2>/dev/null || scripts/need-packages python3-venv
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -c constraints.txt -e .
	touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet -c constraints.txt -e '.[dev]'
	touch $@ .venv/.run
