# What `make FOR=PLATFORM` builds with, on Debian for x86-64. tools/setup brings all of it.

CACHE = $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/halls
MINGW = x86_64-w64-mingw32
SDK = $(abspath $(or $(MACOS_SDK),$(CACHE)/macos-sdk))

# Each of Clang's commands gets the options for both compiling and linking.
clang = clang -Wno-unused-command-line-argument --target=$1
macos = $(call clang,$1-apple-darwin) -fuse-ld=lld -mlinker-version=600 -isysroot $(SDK) \
    -mmacosx-version-min=$2

compiler.arm64 = aarch64-linux-gnu-gcc
compiler.armhf = arm-linux-gnueabihf-gcc
compiler.windows = $(MINGW)-gcc
compiler.windows-clang = $(call clang,$(MINGW)) -L$(dir $(shell $(MINGW)-gcc -print-libgcc-file-name))
# math.h declares functions of _Float16, which Clang 14 lacks on x86. halls calls none.
compiler.macos-amd64 = $(call macos,x86_64,10.9) -D_Float16=short
compiler.macos-arm64 = $(call macos,arm64,11.0)
compiler := $(or $(compiler.$(FOR)),\
    $(error FOR is one of $(sort $(patsubst compiler.%,%,$(filter compiler.%,$(.VARIABLES))))))
archiver = $(if $(filter macos%,$(FOR)),llvm-ar,$(shell $(compiler) -print-prog-name=ar))

OBJECTS = build/$(FOR)-objects
BUILT = build/$(FOR)
PDINCLUDEDIR ?= /usr/include/pd

include tools/cross/libraries.mk

cross_options = CC="$(compiler)" CPPFLAGS="$(CPPFLAGS) $(addprefix -isystem ,$(LIBRARY_HEADERS))" \
    MYSOFA=libraries/libmysofa.a ZLIB=libraries/libz.a \
    $(if $(filter windows%,$(FOR)),STRIP=$(MINGW)-strip PDBINDIR="$(CACHE)/pd-windows")
all install: $(LIBRARIES)/libmysofa.a $(LIBRARIES)/libz.a
