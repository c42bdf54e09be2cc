PYTHON ?= python3
FUZZ_EXAMPLES ?= 400
BIN := .venv/bin
READY := .venv/ready

.PHONY: setup demo test test-slow test-faults test-fuzz test-timescale lint check-deploy generate baseline constraints

setup: $(READY)

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("Skerry needs Python 3.11 or later" if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt -e '.[dev]'
	@# On all cores, unlike pip. Under PYTHONDONTWRITEBYTECODE each process would compile anew.
	$(BIN)/python -W ignore -m compileall -qq -j0 .venv/lib cli edge libs services || true
	$(BIN)/python -m skerry_cli.stack.prepare
	@touch $@

demo: $(READY)
	$(BIN)/skerry demo $(ARGS)

test: $(READY)
	$(BIN)/pytest -n 2 --dist loadgroup $(ARGS)

test-slow: $(READY)
	$(BIN)/pytest -m slow $(ARGS)

test-faults: $(READY)
	@PYTHONPATH=tests $(BIN)/python -m faults $(ARGS)

test-fuzz: $(READY)
	FUZZ_EXAMPLES=$(FUZZ_EXAMPLES) $(BIN)/pytest -n 2 tests/fuzz $(ARGS)

test-timescale: $(READY)
	tools/with_timescale.sh $(BIN)/pytest tests/runtime/test_store.py tests/runtime/test_backup_file.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports
	$(BIN)/buf lint
	$(BIN)/python tools/generate.py --check
	$(BIN)/python tools/compatibility.py check

check-deploy: .venv/deploy-ready
	$(BIN)/pytest -n 2 --dist loadgroup -m deploy tests/deploy $(ARGS)

.venv/deploy-ready: $(READY) tools/deploy_tools.sh
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt -e '.[deploy]'
	tools/deploy_tools.sh
	@touch $@

generate: $(READY)
	$(BIN)/python tools/generate.py

baseline: $(READY)
	$(BIN)/python tools/generate.py --check
	$(BIN)/python tools/compatibility.py release

constraints:
	{ echo '# The versions that Skerry is tested with. `make constraints` writes this file.'; \
	  $(BIN)/python -m pip list --format=freeze --exclude-editable --exclude pip --exclude uv --exclude setuptools; \
	} > constraints.txt
