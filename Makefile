PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST := .venv-oldest
QUICK_TESTS := tests/connectors tests/request tests/released tests/roads tests/traffic tests/cli/test_commands.py \
	--ignore tests/connectors/test_qgis.py

.PHONY: demo serve test test-oldest lint

# Three vans with --capacity 60 --shift 08:00-14:00, on the bundled stops and map.
demo: $(VENV)/.installed
	$(BIN)/georoute demo

# The planning page, on http://127.0.0.1:8000/.
serve: $(VENV)/.installed
	$(BIN)/georoute serve

# The second run repeats the kernel tests with array bounds checked.
test: $(VENV)/.installed-test
	$(BIN)/pytest -n 2 --dist loadfile
	NUMBA_BOUNDSCHECK=1 $(BIN)/pytest -n 2 --dist loadfile tests/paths tests/travel tests/solvers

test-oldest: $(OLDEST)/.installed
	cd $(OLDEST) && bin/georoute demo
	$(OLDEST)/bin/pytest $(QUICK_TESTS)

# mypy and the layer check need the installed shape, where connectors/ and solvers/ lie inside georoute/.
lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/shape && mkdir -p build/shape/georoute
	ln -s $(CURDIR)/georoute/* $(CURDIR)/connectors $(CURDIR)/solvers build/shape/georoute/
	cd build/shape && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml --cache-dir ../mypy -p georoute
	cd build/shape && $(abspath $(BIN))/lint-imports --no-cache --no-logo ../../pyproject.toml

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@

# Every "name>=version" in pyproject.toml is installed at exactly that version.
$(OLDEST)/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(OLDEST)
	grep -oE '[A-Za-z0-9_-]+>=[0-9.]+' pyproject.toml | grep -v setuptools | sed 's/>=/==/' > $(OLDEST)/floors.txt
	$(OLDEST)/bin/pip install --quiet --constraint $(OLDEST)/floors.txt --editable '.[test]'
	touch $@
