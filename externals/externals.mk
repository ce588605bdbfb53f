# The pd-lib-builder makefile. The top Makefile runs it inside a build folder, once for each
# precision, with TOP leading back to the sources. Only externals/ depends on the precision, so the
# objects of dsp/ and of externals/files/ serve both.

lib.name = halls
floatsize ?= 32
wrapped = pd$(floatsize)
files = files$(if $(has_miniaudio),,-without-miniaudio)

include $(TOP)/externals/mysofa.mk
include $(TOP)/externals/miniaudio.mk

class.files = $(filter-out binaural~.c,$(notdir $(wildcard $(TOP)/externals/*~.c))) irmeter.c scenes.c show.c
class.sources = $(addprefix $(wrapped)/,$(class.files))
common.sources = $(addprefix $(wrapped)/,host.c host_arrays.c host_files.c host_text.c namesake.c scene_errands.c worker.c wrapper.c) \
    $(addprefix $(files)/,$(notdir $(wildcard $(TOP)/externals/files/*.c))) \
    $(patsubst $(TOP)/%,%,$(wildcard $(TOP)/dsp/*/*.c $(TOP)/dsp/*/*/*.c))
datafiles = $(wildcard $(TOP)/help/*.*) $(TOP)/LICENSE
folders = internal lessons
# The one binary for `-lib halls` has every object again, compiled to export nothing.
library = $(wrapped)/library$(if $(has_mysofa),,-without-binaural)
halls.class.sources = $(addprefix $(library)/,halls.c \
    $(notdir $(class.sources) $(binaural~.class.sources)))
halls.class.ldlibs = $(binaural~.class.ldlibs)

ifneq ($(has_mysofa),)
binaural~.class.sources = $(wrapped)/binaural~.c $(wrapped)/sofa.c
binaural~.class.ldlibs := $(MYSOFA) $(ZLIB) -lm
datafiles += $(KEMAR) $(TOP)/externals/binaural-credits.txt
else ifeq ($(floatsize),$(firstword $(FLOATSIZES) $(floatsize)))
$(shell echo "binaural~ is left out: it needs libmysofa, zlib and the KEMAR set; see docs/building.md" >&2)
endif

ifeq ($(has_miniaudio)$(floatsize),$(firstword $(FLOATSIZES) $(floatsize)))
$(shell echo "reading sound files is left out: it needs miniaudio.h of miniaudio 0.11.22;" \
    "give its folder as MINIAUDIO, and see docs/building.md" >&2)
endif

include $(TOP)/dsp/flags.mk
include $(TOP)/externals/platform.mk
cflags = -I$(TOP) -DPD_FLOATSIZE=$(floatsize) $(LANGUAGE) -MMD -MP \
    -fvisibility=hidden -ffunction-sections -fdata-sections
# In place of pd-lib-builder's -ffast-math, under which no NaN can be detected.
override optimization.flags = -O3
override warn.flags = $(WARNINGS)

# Another external may bring its own libmysofa or zlib, so ours are not exported.
define forLinux
ldflags += -Wl,--gc-sections -Wl,--exclude-libs,ALL
endef
define forDarwin
cflags += -mmacosx-version-min=10.9
ldflags += -Wl,-dead_strip
endef
# GCC does not align Windows' stack for the vectors that it spills there. Clang does.
define forWindows
cflags += $(if $(call predefined,__clang__),,-Wa,-muse-unaligned-vector-move)
endef
# pd-lib-builder takes Clang's x86_64-w64-windows-gnu for Linux.
ifneq ($(findstring -windows,$(shell $(CC) -dumpmachine)),)
override system = Windows
endif

# Debian's pd-lib-builder predates double precision.
ifeq ($(floatsize),64)
override extension = $(double.extension)
endif

# From 0.7 on, pd-lib-builder would put the binaries' extension into the objects' names.
override object.extension = o

include $(PDLIBBUILDER_DIR)/Makefile.pdlibbuilder

# pd-lib-builder's `datadirs` would keep the way to them in their names. The first release had these
# patches in the top folder, where its copies would still show in Pd's Help Browser.
install: install-folders
.PHONY: install-folders
install-folders: install-datafiles
	for folder in $(folders); do \
	    $(INSTALL_DIR) "$(installpath)/$$folder" && \
	    $(INSTALL_DATA) $(TOP)/help/$$folder/*.pd "$(installpath)/$$folder" && \
	    (cd "$(installpath)" && rm -f $$(ls $$folder)) || exit; done

# On Windows, a double-precision Pd is another DLL.
ifeq ($(floatsize),64)
c.ldflags := $(subst /pd.dll,/pd64.dll,$(c.ldflags))
endif

# What tools/dist.py names a package by.
.PHONY: label
label:
	@echo "label: $(deken.label)"

define compile
@mkdir -p $(@D)
$(compile-c) $(c.flags) $(call isa_flags,$<,$(target.arch)) -o $@ -c $<
endef
$(wrapped)/%.o: $(TOP)/externals/%.c $(TOP)/dsp/flags.mk
	$(compile)
$(library)/%.o: $(TOP)/externals/%.c $(TOP)/dsp/flags.mk
	$(compile) -DHALLS_LIBRARY $(if $(has_mysofa),,-DHALLS_NO_BINAURAL)
$(files)/%.o: $(TOP)/externals/files/%.c $(TOP)/dsp/flags.mk
	$(compile) $(miniaudio_flags)
dsp/%.o: $(TOP)/dsp/%.c $(TOP)/dsp/flags.mk
	$(compile)

-include $(all.objects:.o=.d)
