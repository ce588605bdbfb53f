# The parts of libmysofa and zlib that read a SOFA file, as static libraries for another platform.

LIBRARIES = $(OBJECTS)/libraries
MYSOFA_SOURCE = $(CACHE)/libmysofa-source/src
ZLIB_SOURCE = $(CACHE)/zlib-source
LIBRARY_HEADERS = $(abspath $(LIBRARIES)) $(MYSOFA_SOURCE)/hrtf $(ZLIB_SOURCE)

mysofa_parts = $(addprefix hdf/,btree dataobject fractalhead gcol gunzip superblock) \
    $(addprefix hrtf/,check reader spherical tools)
zlib_parts = adler32 crc32 inffast inflate inftrees zutil
generated = $(LIBRARIES)/config.h $(LIBRARIES)/mysofa_export.h

$(LIBRARIES)/libmysofa.a: $(mysofa_parts:%=$(LIBRARIES)/%.o)
$(LIBRARIES)/libz.a: $(zlib_parts:%=$(LIBRARIES)/%.o)
$(LIBRARIES)/lib%.a:
	@$(archiver) rcs $@ $^

define compile_part
@mkdir -p $(@D)
@$(compiler) -O2 -w -DNDEBUG -fPIC -fvisibility=hidden -ffunction-sections \
    $(addprefix -I,$(LIBRARY_HEADERS)) $(part_flags) -c $< -o $@
endef
$(LIBRARIES)/%.o: $(MYSOFA_SOURCE)/%.c $(generated)
	$(compile_part)
$(LIBRARIES)/%.o: $(ZLIB_SOURCE)/%.c
	$(compile_part)
$(LIBRARIES)/hrtf/reader.o: part_flags = $(if $(filter windows%,$(FOR)),-include tools/cross/utf8_fopen.h)

# CMake would write these. halls never asks for the version or for the installed head.
.SECONDARY: $(generated)
$(LIBRARIES)/config.h:
	@mkdir -p $(@D)
	@sed 's/$${[A-Z_]*}/0/' $(MYSOFA_SOURCE)/config.h.in >$@
$(LIBRARIES)/mysofa_export.h:
	@mkdir -p $(@D)
	@echo '#define MYSOFA_EXPORT' >$@
