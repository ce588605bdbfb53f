# make            builds build/halls, in single and double precision
#                 with FOR=platform, build/platform/halls; see tools/cross/cross.mk
# make install    puts that folder in PDLIBDIR
# make demo       plays a recording (IN=file) through the reverbs, into build/demo;
#                 with ROOM=file, through that impulse response: exact, grafted and matched
# make check      runs the unit tests and a quick choice of the tests in Pd
# make check-all  runs the unit tests and all the tests in Pd
# make check-arm  runs the unit tests and the packages for 64-bit and 32-bit ARM, under qemu-user
# make check-windows  runs the packages for Windows, under wine
# make check-macos    compiles and links for macOS, and inspects the bundles
# make check-linux    runs the packages for x86-64 as old processors, and inspects them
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
BUILT = build
DIST = build/dist
IS_DEBIAN = $(shell grep -sx ID=debian /etc/os-release)
# What `make dist` packages besides this platform. Debian for x86-64 has the compilers.
OTHERS ?= $(if $(IS_DEBIAN),\
    $(if $(filter amd64,$(shell dpkg --print-architecture 2>/dev/null)),arm64 armhf windows))
PYTHON ?= /usr/bin/python3
JOBS = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell getconf _NPROCESSORS_ONLN 2>/dev/null || echo 1))

# A file name is passed on as it was typed, dollar signs and all.
override IN := $(value IN)
override ROOM := $(value ROOM)
export IN ROOM

.DEFAULT_GOAL = all
include dsp/flags.mk
include externals/miniaudio.mk
ifdef FOR
include tools/cross/cross.mk
endif

# Folders are given as from here, and pd-lib-builder runs two levels down.
from_objects = $(if $(filter /% ~%,$(firstword $1))$(findstring :,$1),$(patsubst ~%,$(HOME)%,$1),../../$1)
folders = $(foreach name,$1,$(if $($(name)),$(name)="$(call from_objects,$($(name)))"))
define builder
mkdir -p $(OBJECTS) && for size in $(FLOATSIZES); do \
    $(MAKE) $(JOBS) -s -C $(OBJECTS) -f ../../externals/externals.mk TOP=../.. floatsize=$$size \
        FLOATSIZES="$(FLOATSIZES)" $(call folders,PDLIBBUILDER_DIR PDINCLUDEDIR PDBINDIR PDDIR MINIAUDIO) \
        $(cross_options) $1 || exit; done
endef
# Builds for each platform named, with warnings as errors.
strictly = for each in $1; do \
    $(RM) -r build/$$each/halls && $(MAKE) -s all FOR=$$each CPPFLAGS=-Werror || exit; done
# Writes the packages that the target's tests unpack.
packages = $(MAKE) -s dist OTHERS="$1" DIST=build/packages/$(@:check-%=%) >/dev/null

.PHONY: all install label dist demo check check-all check-arm check-windows check-macos check-linux
.PHONY: fuzz bench time-variance lint typecheck clean miniaudio

# If it cannot be had, the rest is built, and externals.mk says what is missing.
all install: miniaudio
miniaudio:
	@$(if $(has_miniaudio),,$(if $(and $(IS_DEBIAN),$(filter file,$(origin MINIAUDIO))),\
	    tools/setup miniaudio ||)) true

all:
	+@$(call builder,install PDLIBDIR=../../$(BUILT) DESTDIR= >/dev/null)
	@echo "built $(BUILT)/halls"

install:
	+@$(call builder,install $(call folders,PDLIBDIR))

label:
	+@$(call builder,label)

dist:
	@tools/setup build dist
	+@$(MAKE) -s all
	@$(PYTHON) -B tools/dist.py $(DIST) --floatsizes $(FLOATSIZES) --others $(OTHERS) \
	    $(if $(filter file,$(origin OTHERS)),--if-possible)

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
	+@$(call strictly,arm64 armhf)
	+@$(call packages,arm64 armhf)
	+@$(MAKE) $(JOBS) -s -f tests/unit/unit.mk arm
	@tests/check arm

check-windows:
	@tools/setup windows
	+@$(call strictly,windows windows-clang)
	+@$(call packages,windows)
	@tests/check windows

check-macos:
	@tools/setup macos
	+@$(call strictly,macos-amd64 macos-arm64)
	@tests/check macos

check-linux:
	@tools/setup linux
	+@$(call packages,)
	@tests/check linux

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
	@$(CC) $(LANGUAGE) $(WARNINGS) -Werror -fsyntax-only -I. $(miniaudio_flags) externals/files/*.c

clean:
	rm -rf build
