# Every target sets up what it needs in $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The peers' build of OpenCV would overwrite that of the extra `film`, so it is kept apart.
BENCH := $(VENV)/bench
PHOTOS ?= sample_images
S := sample_images
OUT ?= out
# The methods, the functions and the released interface, without the evaluation data.
QUICK := tests/core tests/release tests/test_api.py -k 'not evaluation and not _real_'

.PHONY: install demo paint test quick lint package-test bench backbone model model-test figures clean
.DELETE_ON_ERROR:

demo: $(VENV)/.film backbone
	$(BIN)/huecli colorize $S/astronaut_gray.png -o $(OUT)/colorize.png
	$(BIN)/huecli specify $S/astronaut_small.png --luminance $S/astronaut_gray.png -o $(OUT)/specify.png
	$(BIN)/huecli colorize-scribbles $S/camera.png --scribbles $S/camera_scribbles.png -o $(OUT)/colorize-scribbles.png
	$(BIN)/huecli colorize-exemplar $S/chelsea_gray.png --source $S/chelsea_source.png -o $(OUT)/colorize-exemplar.png
	$(BIN)/huecli regularize $S/coffee_noisy.png -o $(OUT)/regularize.png
	$(BIN)/huecli colorize-film $S/chelsea_pan.mp4 --key $S/chelsea_pan_key.jpg -o $(OUT)/colorize-film.mp4
	@echo "The results are in $(OUT)/. The film is simulated: a pan over a still photograph."

paint: $(VENV)/.paint
	$(BIN)/huecli paint $S/astronaut_gray.png --guess --scribbles out/astronaut_marks.png \
	  --retouch out/astronaut_retouch.png -o out/paint.png || test $$? = 130

install: $(VENV)/.core

# This waits longer for a slow hub than the commands do. Without it they still work, and say so.
backbone: $(VENV)/.core
	-$(BIN)/huecli model

test: $(VENV)/.test backbone
	$(BIN)/python -m pytest -n auto

quick: $(VENV)/.test backbone
	$(BIN)/python -m pytest -n auto $(QUICK)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

package-test: $(VENV)/.lint
	bash .ci/package-test $(BIN)/python

bench: $(BENCH)/.bench
	$(BENCH)/bin/python -m benchmarks "$(PHOTOS)" $(if $(CLIPS),--clips "$(CLIPS)") $(if $(ONLY),--only $(ONLY))

# The two variables keep glibc from giving back and faulting in the same pages at every step.
model: export MALLOC_MMAP_THRESHOLD_ = 4000000000
model: export MALLOC_TRIM_THRESHOLD_ = 4000000000
model: $(VENV)/.train
	$(if $(filter file,$(origin PHOTOS)),$(error name the photographs: make model PHOTOS=folder))
	$(BIN)/python -m training "$(PHOTOS)" $(OPTIONS)

# Apart from `test`, as PyTorch is a large download.
model-test: $(VENV)/.test $(VENV)/.train backbone
	$(BIN)/python -m pytest tests/training

figures: demo
	$(BIN)/python docs/figures.py

clean:
	rm -rf out build dist

$(VENV)/.core $(BENCH)/.core: pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit("huecli needs Python 3.11 or newer: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.film $(VENV)/.paint $(VENV)/.test $(VENV)/.train: $(VENV)/.core
$(BENCH)/.bench: $(BENCH)/.core
$(VENV)/.lint: $(VENV)/.test
$(VENV)/.film $(VENV)/.paint $(VENV)/.test $(VENV)/.lint $(VENV)/.train $(BENCH)/.bench:
	$(@D)/bin/python -m pip install --quiet --editable '.[$(subst .,,$(@F))]'
	touch $@
