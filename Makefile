PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= test
BIN := $(VENV)/bin
INSTALLED := $(VENV)/installed-$(EXTRAS)
BARE := $(VENV)/installed-bare
TYPES := $(wildcard python_ref/*/*.pxd)
COMPILED := $(VENV)/reference-digest
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo install test lint typecheck examples prove fuzz

demo: $(BARE)
	$(BIN)/gapmend demo -o out

install: $(INSTALLED)

test: $(INSTALLED)
	$(BIN)/pytest -n auto

lint: $(INSTALLED) typecheck
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy needs the three source folders in the shape that they install to.
typecheck: $(INSTALLED)
	mkdir -p build/typecheck
	rm -rf build/typecheck/gapmend
	cp -R generator build/typecheck/gapmend
	cp -R python_ref build/typecheck/gapmend/reference
	cp -R templates build/typecheck/gapmend/templates
	$(BIN)/mypy build/typecheck/gapmend

examples: $(INSTALLED)
	for spec in c_out/*/*.toml; do $(BIN)/gapmend generate --config $$spec -o $$(dirname $$spec); done
	$(BIN)/python tests/record_sources.py

# Needs Frama-C. PROOF=--quick is what CI runs, and PROOF='--config FILE' proves your own spec.
prove: $(INSTALLED)
	$(BIN)/python -m proof $(PROOF)

# Needs Clang. FUZZ=--quick is what CI runs; see `python -m fuzz --help` for the rest.
fuzz: $(INSTALLED)
	$(BIN)/python -m fuzz $(FUZZ)

# An edit to the reference compiles it again, unless it is only to comments or layout.
$(COMPILED): $(TYPES) $(TYPES:.pxd=.py)
	@mkdir -p $(VENV)
	@$(PYTHON) -I generator/_engines/digests.py $^ > $@.new
	@cmp -s $@.new $@ && rm $@.new || mv $@.new $@

$(INSTALLED): pyproject.toml setup.py $(COMPILED)
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) -e '.[$(EXTRAS)]'
	touch $@ $(BARE)

# Enough for the demo: no extras, and the reference is left as Python source.
$(BARE): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	GAPMEND_COMPILE=0 $(INSTALL) --no-compile -e .
	touch $@
