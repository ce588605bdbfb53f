# Builds the programs of tests/files into build/files, under the sanitisers. Run from the top of the
# repository.

include dsp/flags.mk
include externals/miniaudio.mk

READER := $(wildcard externals/files/*.c) dsp/control/words.c
address = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
thread = -fsanitize=thread
# miniaudio's FLAC decoder lets the numbers of a damaged block wrap round.
build/files/address/externals/files/decoders.o: address += -fno-sanitize=signed-integer-overflow,shift

.DELETE_ON_ERROR:
.SECONDARY:

define variant
build/files/$1/%.o: %.c tests/files/files.mk
	mkdir -p $$(@D)
	$(CC) $(LANGUAGE) $(WARNINGS) -O1 -g1 -DHALLS_STATIC $$($1) -I. $(miniaudio_flags) -MMD -MP -c $$< -o $$@

$(addprefix build/files/$1/,read_files fuzz_files race_reader): build/files/$1/%: \
        build/files/$1/tests/files/%.o $(READER:%.c=build/files/$1/%.o)
	$(CC) $($1) $$^ -pthread -lm -o $$@

-include $(patsubst %.c,build/files/$1/%.d,$(READER) $(wildcard tests/files/*.c))
endef
$(eval $(call variant,address))
$(eval $(call variant,thread))
