# What binaural~ needs: the static libmysofa and zlib for this compiler, and the default head.

static_library = $(wildcard $(filter /%,$(shell $(CC) -print-file-name=lib$1.a 2>/dev/null)))
MYSOFA ?= $(call static_library,mysofa)
ZLIB ?= $(call static_library,z)
KEMAR ?= $(firstword $(wildcard $(addsuffix /share/libmysofa/MIT_KEMAR_normal_pinna.sofa,\
    /usr /usr/local /opt/homebrew)))
has_mysofa := $(and $(MYSOFA),$(ZLIB),$(KEMAR))
