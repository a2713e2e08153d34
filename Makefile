# Every target sets up what it needs in $(VENV). Recipes use only double quotes and no Unix program,
# so that cmd.exe can run them; package-test and test-wine need bash.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
SCRIPTS := Scripts
else
PYTHON ?= python3
SCRIPTS := bin
endif
VENV ?= .venv
BIN := $(VENV)/$(SCRIPTS)
RUN := "$(BIN)/python" -m
HUECLI := "$(BIN)/huecli"
TOUCH = $(PYTHON) -c "import pathlib, sys; pathlib.Path(sys.argv[1]).touch()" $@
# The peers' build of OpenCV would overwrite that of the extra `film`, so it is kept apart.
BENCH := $(VENV)/bench
# So are the old versions that macOS 13 gets, and the Windows Python.
OLD := $(VENV)/old
WINE ?= $(VENV)/wine
PHOTOS ?= sample_images
S := sample_images
OUT ?= out
# The methods, the functions and the released interface, without the evaluation data.
QUICK := tests/core tests/release tests/test_api.py -k "not evaluation and not _real_"
WINE_TESTS ?= tests/files tests/cli tests/batch tests/runtime tests/test_shell.py

.PHONY: install demo paint test quick lint package-test bench backbone models model model-test
.PHONY: wheels test-wine test-old figures clean krita-plugin test-krita test-editors
.DELETE_ON_ERROR:

demo: $(VENV)/.film backbone
	$(HUECLI) colorize $S/astronaut_gray.png -o $(OUT)/colorize.png
	$(HUECLI) specify $S/astronaut_small.png --luminance $S/astronaut_gray.png -o $(OUT)/specify.png
	$(HUECLI) colorize-scribbles $S/camera.png --scribbles $S/camera_scribbles.png -o $(OUT)/colorize-scribbles.png
	$(HUECLI) colorize-exemplar $S/chelsea_gray.png --source $S/chelsea_source.png -o $(OUT)/colorize-exemplar.png
	$(HUECLI) regularize $S/coffee_noisy.png -o $(OUT)/regularize.png
	$(HUECLI) colorize-film $S/chelsea_pan.mp4 --key $S/chelsea_pan_key.jpg -o $(OUT)/colorize-film.mp4
	@echo The results are in $(OUT)/. The film is simulated: a pan over a still photograph.

paint: $(VENV)/.paint
	$(HUECLI) paint $S/astronaut_gray.png --guess --scribbles out/astronaut_marks.png \
	  --retouch out/astronaut_retouch.png -o out/paint.png $(if $(filter bin,$(SCRIPTS)),|| test $$? = 130)

install: $(VENV)/.core

# These wait longer for a slow hub than the commands do. Without a model those still work, and say so.
backbone: $(VENV)/.core
	-$(HUECLI) model

models: $(VENV)/.core
	-$(HUECLI) model --all

test: $(VENV)/.test models
	$(RUN) pytest -n auto

quick: $(VENV)/.test models
	$(RUN) pytest -n auto $(QUICK)

lint: $(VENV)/.lint
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy

package-test: $(VENV)/.lint
	bash .ci/package-test $(BIN)/python

wheels: $(VENV)/.lint
	"$(BIN)/python" .ci/check_wheels.py

test-wine: $(VENV)/.lint models
	bash .ci/test-wine $(BIN)/uv $(WINE) $(WINE_TESTS)

test-old: $(OLD)/.test models
	"$(OLD)/$(SCRIPTS)/python" -m pip install --quiet "av<16" "numba<0.63" "opencv-python-headless<4.13"
	"$(OLD)/$(SCRIPTS)/python" -m pytest -n auto tests/files/film tests/core/film tests/runtime tests/test_api.py

bench: $(BENCH)/.bench
	"$(BENCH)/$(SCRIPTS)/python" -m benchmarks "$(PHOTOS)" $(if $(CLIPS),--clips "$(CLIPS)") $(if $(ONLY),--only $(ONLY))

# The two variables keep glibc from giving back and faulting in the same pages at every step.
model: export MALLOC_MMAP_THRESHOLD_ = 4000000000
model: export MALLOC_TRIM_THRESHOLD_ = 4000000000
model: $(VENV)/.train
	$(if $(filter file,$(origin PHOTOS)),$(error name the photographs: make model PHOTOS=folder))
	$(RUN) training "$(PHOTOS)" $(OPTIONS)

# Apart from `test`, as PyTorch is a large download.
model-test: $(VENV)/.test $(VENV)/.train backbone
	$(RUN) pytest tests/training

krita-plugin:
	$(PYTHON) krita_plugin/build.py $(OUT)/huecli_krita.zip

# These two need Debian's krita, python3-pyqt5, xvfb and xauth, and the second also gimp.
test-krita: $(VENV)/.test models
	$(RUN) pytest tests/editors/test_plugin.py

test-editors: $(VENV)/.test models
	$(RUN) pytest tests/editors

figures: demo
	"$(BIN)/python" docs/figures.py

clean:
	$(PYTHON) -c "import shutil; [shutil.rmtree(name, True) for name in ('out', 'build', 'dist')]"

$(VENV)/.core $(BENCH)/.core $(OLD)/.core: pyproject.toml
	$(PYTHON) -c "import sys; sys.exit('huecli needs Python 3.11 or newer: make PYTHON=python3.11' if sys.version_info < (3, 11) else 0)"
	$(PYTHON) -m venv $(@D)
	"$(@D)/$(SCRIPTS)/python" -m pip install --quiet --editable .
	@$(TOUCH)

$(VENV)/.film $(VENV)/.paint $(VENV)/.test $(VENV)/.train: $(VENV)/.core
$(BENCH)/.bench: $(BENCH)/.core
$(OLD)/.test: $(OLD)/.core
$(VENV)/.lint: $(VENV)/.test
$(VENV)/.film $(VENV)/.paint $(VENV)/.test $(VENV)/.lint $(VENV)/.train $(BENCH)/.bench $(OLD)/.test:
	"$(@D)/$(SCRIPTS)/python" -m pip install --quiet --editable ".[$(subst .,,$(@F))]"
	@$(TOUCH)
