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

# The tests start thousands of short processes, which would each compile the package, and start
# threads for matrices that they never have.
unexport PYTHONDONTWRITEBYTECODE
export OPENBLAS_NUM_THREADS = 1

PYTEST = $(BIN)/pytest --require-ros -p xdist.plugin
CREATE = micromamba create --yes --quiet --override-channels --channel conda-forge --prefix
NODE_TESTS = test/ros test/released/test_released_nodes.py
# Runs a command in a network namespace that has only a loopback. Gazebo discovers by multicast.
OFFLINE = unshare --net --map-root-user sh -c \
	'ip link set lo up && ip route add 224.0.0.0/4 dev lo && exec "$$@"' -

.PHONY: demo test test-schools test-nodes test-alone test-kilted test-oldest test-install \
	test-papers test-mpi test-network test-tf test-gazebo tf2-msgs gazebos relays lint docs

demo: $(VENV)/ready
	mkdir -p out
	$(BIN)/fish-school run --duration 60 --set real_time_factor=2 --out out/demo.csv --plot out/demo.png

test: $(VENV)/ready
	$(PYTEST) -n 4 --dist loadfile -m 'not slow' $(ARGS)

# Long headless runs of whole schools.
test-schools: $(VENV)/ready
	$(PYTEST) -n 2 --dist worksteal -m slow $(addprefix --ignore=,$(NODE_TESTS)) $(ARGS)

# Long runs of real nodes, with faulty bases.
test-nodes: $(VENV)/ready
	$(PYTEST) -n 4 --dist worksteal -m 'slow and not alone' $(NODE_TESTS) $(ARGS)

test-alone: $(VENV)/ready
	$(PYTEST) -m alone test/ros $(ARGS)

# What touches rclpy most closely, and one school, on Kilted.
test-kilted: .venv-kilted/ready
	.venv-kilted/bin/pytest --require-ros -p xdist.plugin -n 4 -m 'not slow' test/ros/common \
		test/ros/robot/test_stop_relay.py test/ros/launching/test_school.py $(ARGS)

# One case of each quick test, but for the nodes, on the versions that ROS 2 Humble comes with.
test-oldest: .venv-oldest/ready
	.venv-oldest/bin/pytest -p xdist.plugin -n 2 --first-cases --ignore test/ros -m 'not slow'

# Installs the committed state into a new environment, so it needs the package index.
test-install: $(VENV)/ready
	$(PYTEST) -n 2 test/system/install

# The quick form of every experiment of the papers, and the manual's headless commands.
test-papers: $(VENV)/ready
	$(PYTEST) -n 2 --dist worksteal test/system/papers

# Under real mpiexec, from the MPICH wheel.
test-mpi: $(VENV)/mpi-ready
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/pytest test/system/mpi

# Gives each robot a network namespace, inside a worker's own, which has no way out. Needs iproute2
# and nftables.
test-network: $(VENV)/ready
	$(PYTEST) --dist worksteal --tx '3*popen//python=unshare --net --map-root-user $(BIN)/python' \
		test/system/network $(ARGS)

# The wheels lack tf2_msgs, so it is generated once, outside the environment of `make test`.
# That needs cmake, g++ and Debian's ros-tf2-msgs. A sourced ROS has the package.
ifndef ROS_DISTRO
WITH_TF = . .tf2_msgs/env.sh &&
tf2-msgs: .tf2_msgs/env.sh
.tf2_msgs/env.sh: $(VENV)/ready
	test/system/tf/make_tf2_msgs $(BIN)/python $(@D)
endif

test-tf: $(VENV)/ready tf2-msgs
	$(WITH_TF) $(PYTEST) -n 4 --dist worksteal test/system/tf $(ARGS)

# Harmonic and Classic from conda-forge, installed once, each with its half of a test relay.
# Needs micromamba, g++, pkg-config, `ign sdf`, Xvfb and Mesa: .ci/run has the Debian packages.
GAZEBOS ?= $(HOME)/.cache/fish_school
export HARMONIC = $(GAZEBOS)/harmonic
export CLASSIC = $(GAZEBOS)/classic
# Without a limit, pkg-config walks Abseil's dependencies for half a minute.
flags_of = $$(PKG_CONFIG_PATH=$(1)/lib/pkgconfig \
	pkg-config --maximum-traverse-depth=6 --cflags --libs $(2)) -w -std=c++17 -Wl,-rpath,$(1)/lib

gazebos: $(HARMONIC)/ready $(CLASSIC)/ready
relays: $(HARMONIC)/bin/relay $(CLASSIC)/lib/gazebo-11/plugins/libtap.so
$(HARMONIC)/ready:
	$(CREATE) $(@D) gz-sim8=8.10 gz-tools2 && touch $@
$(CLASSIC)/ready: | $(HARMONIC)/ready
	$(CREATE) $(@D) gazebo=11.15 && touch $@
$(HARMONIC)/bin/relay: test/system/gazebo/relay.cc $(HARMONIC)/ready
	g++ $< -o $@ $(call flags_of,$(HARMONIC),gz-transport13)
$(CLASSIC)/lib/gazebo-11/plugins/libtap.so: test/system/gazebo/classic_tap.cc $(CLASSIC)/ready
	g++ -shared -fPIC $< -o $@ $(call flags_of,$(CLASSIC),gazebo)

test-gazebo: $(VENV)/ready tf2-msgs relays
	$(WITH_TF) $(OFFLINE) $(PYTEST) -n 3 --dist worksteal test/system/gazebo $(ARGS)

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

# Compiling every module takes longer than installing it, and the checks import few.
INSTALL = install --quiet --no-compile

$(VENV)/lint-ready: $(VENV)/ready .ci/lint.txt
	$(BIN)/pip $(INSTALL) --requirement .ci/lint.txt
	touch $@

$(VENV)/docs-ready: $(VENV)/ready .ci/docs.txt
	$(BIN)/pip $(INSTALL) --requirement .ci/docs.txt
	touch $@

$(VENV)/mpi-ready: $(VENV)/ready
	$(BIN)/pip $(INSTALL) --editable '.[mpi]' mpich
	touch $@

.venv-kilted/ready: setup.py .ci/kilted.txt
	$(PYTHON) -m venv .venv-kilted
	.venv-kilted/bin/pip $(INSTALL) --requirement .ci/kilted.txt --editable '.[test]'
	touch $@

.venv-oldest/ready: setup.py .ci/oldest.txt
	rm -rf $(@D) && $(CREATE) $(abspath $(@D)) python=3.10 pip
	.venv-oldest/bin/pip $(INSTALL) --constraint .ci/oldest.txt --editable '.[bags,test]'
	touch $@
