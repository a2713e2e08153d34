# Every target sets up what it needs in $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PHOTOS ?= sample_images
S := sample_images

.PHONY: install demo paint test lint package-test bench figures clean
.DELETE_ON_ERROR:

demo: install
	$(BIN)/huecli specify $S/astronaut_small.png --luminance $S/astronaut_gray.png -o out/specify.png
	$(BIN)/huecli colorize-scribbles $S/camera.png --scribbles $S/camera_scribbles.png -o out/colorize-scribbles.png
	$(BIN)/huecli colorize-exemplar $S/chelsea_gray.png --source $S/chelsea_source.png -o out/colorize-exemplar.png
	$(BIN)/huecli regularize $S/coffee_noisy.png -o out/regularize.png
	@echo "The results are in out/."

paint: $(VENV)/.paint
	mkdir -p out
	test -e out/astronaut_marks.png || cp $S/astronaut_scribbles.png out/astronaut_marks.png
	$(BIN)/huecli paint $S/astronaut_gray.png --scribbles out/astronaut_marks.png -o out/paint.png || test $$? = 130

install: $(VENV)/.core

test: $(VENV)/.test
	$(BIN)/python -m pytest

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

package-test: $(VENV)/.lint
	bash .ci/package-test $(BIN)/python

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks "$(PHOTOS)" $(if $(ONLY),--only $(ONLY))

figures: demo
	$(BIN)/python docs/figures.py

clean:
	rm -rf out build dist

$(VENV)/.core: pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit("huecli needs Python 3.11 or newer: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.test $(VENV)/.bench $(VENV)/.paint: $(VENV)/.core
$(VENV)/.lint: $(VENV)/.test
$(VENV)/.test $(VENV)/.lint $(VENV)/.bench $(VENV)/.paint:
	$(BIN)/python -m pip install --quiet --editable '.[$(subst .,,$(@F))]'
	touch $@
