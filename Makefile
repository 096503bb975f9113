PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
CATALOGUE := taryfikator/locale/pl/LC_MESSAGES/django.mo

PYTEST := $(BIN)/pytest --numprocesses 2 --dist worksteal

# Tests start many processes, each of which would otherwise compile the whole package.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: setup demo test test-slow test-postgres lint bench faults screenshots

setup: .venv/installed $(CATALOGUE)

.venv/installed: requirements.txt pyproject.toml scripts/system-packages
	scripts/system-packages pdf
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

$(CATALOGUE): $(wildcard taryfikator/locale/pl/*.po) | .venv/installed
	$(BIN)/python -m scripts.catalogue

demo: setup
	@exec $(BIN)/python manage.py demo --port $(PORT)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	$(BIN)/python -m django makemigrations --check --dry-run --settings tests.settings

test: lint
	$(PYTEST) -m "not slow"

test-slow: setup
	scripts/system-packages browser
	$(PYTEST) -m slow

test-postgres: setup
	scripts/with-services $(PYTEST) -m "django_db and not browser"

bench: setup
	$(BIN)/pip install --quiet --requirement tests/benchmarks/requirements.txt
	POSTGRES_OPTIONS="-c shared_buffers=2GB -c max_wal_size=8GB" \
		scripts/with-services $(BIN)/python -m tests.benchmarks $(BENCH)

screenshots: setup
	scripts/system-packages browser
	$(BIN)/python -m scripts.screenshots

faults: setup
	scripts/with-services $(BIN)/python -m tests.faults $(FAULTS)
