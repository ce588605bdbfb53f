# make            builds build/halls, in single and double precision
# make install    puts that folder in PDLIBDIR
# make demo       plays a recording (IN=file) through the reverbs, into build/demo;
#                 with ROOM=file, through that impulse response: exact, grafted and matched
# make check      runs the unit tests and a quick choice of the tests in Pd
# make check-all  runs the unit tests and all the tests in Pd
# make check-arm  runs the unit tests for 64-bit and 32-bit ARM, under qemu-user
# make check-windows  cross-compiles for Windows, and inspects the DLLs
# make dist       writes deken packages into build/dist, and uploads nothing
# make fuzz       sends random messages under the sanitisers, for SECONDS=900, from SEED=n
# make bench      times the objects beside other reverbs
# make lint       runs the linters and the type check
#
# pd-lib-builder does the building, in externals/externals.mk. It is not included here, so that
# these targets can install it first.

PDLIBBUILDER_DIR ?= /usr/share/pd-lib-builder
FLOATSIZES ?= 32 64
OBJECTS ?= build/objects
PYTHON ?= /usr/bin/python3
JOBS = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell getconf _NPROCESSORS_ONLN 2>/dev/null || echo 1))

# A file name is passed on as it was typed, dollar signs and all.
override IN := $(value IN)
override ROOM := $(value ROOM)
export IN ROOM

include dsp/flags.mk

# Folders are given as from here, and pd-lib-builder runs two levels down.
from_objects = $(if $(filter /% ~%,$(firstword $1))$(findstring :,$1),$(patsubst ~%,$(HOME)%,$1),../../$1)
folders = $(foreach name,$1,$(if $($(name)),$(name)="$(call from_objects,$($(name)))"))
define builder
mkdir -p $(OBJECTS) && for size in $(FLOATSIZES); do \
    $(MAKE) $(JOBS) -s -C $(OBJECTS) -f ../../externals/externals.mk TOP=../.. floatsize=$$size \
        FLOATSIZES="$(FLOATSIZES)" $(call folders,PDLIBBUILDER_DIR PDINCLUDEDIR PDBINDIR PDDIR) $1 || exit; done
endef

.PHONY: all install dist demo check check-all check-arm check-windows fuzz bench time-variance lint typecheck clean

all:
	+@$(call builder,install PDLIBDIR=.. DESTDIR= >/dev/null)
	@echo "built build/halls"

install:
	+@$(call builder,install $(call folders,PDLIBDIR))

dist:
	@tools/setup build dist
	+@$(MAKE) -s all
	@$(PYTHON) -B tools/dist.py build/dist

demo:
	@tools/setup build demo
	+@$(MAKE) -s all
	@$(PYTHON) -B tools/demo.py

check-all: export HALLS_TESTS = all
check check-all:
	@tools/setup build check
	+@$(MAKE) -s all
	+@$(MAKE) $(JOBS) -s -f tests/unit/unit.mk
	@tests/check

check-arm:
	@tools/setup arm
	+@$(MAKE) $(JOBS) -s -f tests/unit/unit.mk arm
	@tests/check arm

check-windows:
	@tools/setup windows
	+@$(MAKE) -s -f tests/windows/windows.mk
	@tests/check windows

fuzz:
	@tools/setup build fuzz
	+@$(MAKE) $(JOBS) -s -f tests/unit/unit.mk build/unit/sanitised/test_fuzz
	@build/unit/sanitised/test_fuzz $(or $(SECONDS),900) $(SEED)

bench:
	@tools/setup build bench
	+@$(MAKE) -s all
	@$(PYTHON) -B tests/bench/bench.py $(ONLY)

time-variance:
	@tools/setup build bench
	+@$(MAKE) -s all
	@$(PYTHON) -B tests/bench/time_variance.py

lint:
	@tools/setup build lint
	@tools/lint

typecheck:
	@for size in 32 64; do $(CC) $(LANGUAGE) $(WARNINGS) -Werror -fsyntax-only -I. \
	    -I$(or $(PDINCLUDEDIR),/usr/include/pd) -DPD_FLOATSIZE=$$size dsp/*/*.c dsp/*/*/*.c externals/*.c || exit; done

clean:
	rm -rf build
