# `make demo` and `make test` set up what they need. They use ROS 2 if it is sourced, and
# otherwise the pinned rclpy wheels.

PYTHON ?= python3
ifdef ROS_DISTRO
VENV ?= .venv-$(ROS_DISTRO)
VENV_FLAGS = --system-site-packages
EXTRAS = bags,test
else
VENV ?= .venv
EXTRAS = bags,ros,test
endif
BIN = $(VENV)/bin

# Keep DDS on this computer. Humble reads the first variable, later releases the second.
ifeq ($(ROS_DISTRO),humble)
export ROS_LOCALHOST_ONLY = 1
endif
export ROS_AUTOMATIC_DISCOVERY_RANGE = LOCALHOST
unexport ROS_STATIC_PEERS ROS_DISCOVERY_SERVER CYCLONEDDS_URI
unexport FASTDDS_DEFAULT_PROFILES_FILE FASTRTPS_DEFAULT_PROFILES_FILE
# ROS 2's pytest plugins break under a newer pytest, and the tests need none.
export PYTEST_DISABLE_PLUGIN_AUTOLOAD = 1

.PHONY: demo test test-slow test-oldest test-install test-papers test-mpi test-network test-tf test-gazebo gazebo-root lint docs

demo: $(VENV)/ready
	mkdir -p out
	$(BIN)/fish-school run --duration 60 --set real_time_factor=2 --out out/demo.csv --plot out/demo.png

test: $(VENV)/ready
	$(BIN)/pytest --require-ros -p xdist.plugin -n 3 --dist loadfile -m 'not slow' $(ARGS)

# Long runs: whole schools over many seeds, and real controllers with faulty bases.
test-slow: $(VENV)/ready
	$(BIN)/pytest --require-ros -p xdist.plugin -n 3 -m 'slow and not alone' $(ARGS)
	$(BIN)/pytest --require-ros -m alone $(ARGS)

# Everything but the nodes, on the versions that ROS 2 Humble comes with.
test-oldest: .venv-oldest/ready
	.venv-oldest/bin/pytest -p xdist.plugin -n 2 --dist loadfile --ignore test/ros -m 'not slow'

# Installs a wheel and a git URL into new environments, so it needs the package index.
test-install: $(VENV)/ready
	$(BIN)/pytest -p xdist.plugin -n 3 test/system/install

# The quick form of every experiment of the papers, and the manual's commands.
test-papers: $(VENV)/ready
	$(BIN)/pytest -p xdist.plugin -n 2 test/system/papers

# Under real mpiexec, from the MPICH wheel.
test-mpi: $(VENV)/ready
	$(BIN)/pip install --quiet --editable '.[mpi]' mpich
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/pytest test/system/mpi

# Gives each robot a network namespace, inside one that has no way out. Needs iproute2 and nftables.
test-network: $(VENV)/ready
	unshare --net --map-root-user $(BIN)/pytest --require-ros test/system/network $(ARGS)

# The wheels lack tf2_msgs, so it is generated once, outside the environment of `make test`.
# That needs cmake, g++ and Debian's ros-tf2-msgs, unless a sourced ROS has the package.
TF2_MSGS ?= .tf2_msgs
test-tf: $(VENV)/ready
	if ! $(BIN)/python -c 'import tf2_msgs.msg' 2>/dev/null; then \
		[ $(TF2_MSGS)/env.sh -nt $< ] || test/system/tf/make_tf2_msgs $(BIN)/python $(TF2_MSGS) || exit; \
		. $(TF2_MSGS)/env.sh; \
	fi; \
	$(BIN)/pytest --require-ros test/system/tf $(ARGS)

# Real physics: Gazebo Classic 11 in a Debian 11 root, made once. Needs root, mmdebstrap, and
# `ign sdf` (ignition-tools, libsdformat-dev).
export GAZEBO_ROOT ?= $(HOME)/.cache/fish_school/gazebo-root
gazebo-root:
	test/system/gazebo/make_root $(GAZEBO_ROOT)

test-gazebo: $(VENV)/ready gazebo-root
	unshare --net sh -c 'ip link set lo up && ip route add 224.0.0.0/4 dev lo && exec "$$@"' - \
		$(BIN)/pytest --require-ros test/system/gazebo $(ARGS)

lint: $(VENV)/lint-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The manual as a site, in site/. It fails on a broken link.
docs: $(VENV)/docs-ready
	$(BIN)/mkdocs build

$(VENV)/ready: setup.py
	$(PYTHON) -m venv $(VENV_FLAGS) $(VENV)
	$(BIN)/pip install --quiet --editable '.[$(EXTRAS)]'
	touch $@

$(VENV)/lint-ready: $(VENV)/ready .ci/lint.txt
	$(BIN)/pip install --quiet --requirement .ci/lint.txt
	touch $@

$(VENV)/docs-ready: $(VENV)/ready .ci/docs.txt
	$(BIN)/pip install --quiet --requirement .ci/docs.txt
	touch $@

PYTHON_OLDEST ?= python3.10
.venv-oldest/ready: setup.py .ci/oldest.txt
	$(PYTHON_OLDEST) -m venv .venv-oldest
	.venv-oldest/bin/pip install --quiet --constraint .ci/oldest.txt --editable '.[bags,test]'
	touch $@
