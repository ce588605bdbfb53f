# Builds a Pd for Windows without audio or MIDI devices, from SOURCE into BIN: pd.dll and pd.exe,
# or with floatsize=64, pd64.dll and pd64.exe. Objects go into the current folder.

CC = x86_64-w64-mingw32-gcc
floatsize = 32
name = $(BIN)/pd$(filter 64,$(floatsize))

sources = $(filter-out d_fft_fftw.c x_libpdreceive.c,$(notdir $(wildcard $(SOURCE)/src/[dgmx]_*.c))) \
    $(patsubst %,s_%.c,audio audio_dummy file inter inter_gui loader main midi midi_dummy net path print utf8)
flags = -O1 -w -DPD -DPD_INTERNAL -DPD_FLOATSIZE=$(floatsize) -DUSEAPI_DUMMY -DWINVER=0x0502 \
    -DWISH='"wish86.exe"'

.DELETE_ON_ERROR:
$(name).exe: $(SOURCE)/src/s_entry.c $(name).dll
	$(CC) -s $^ -o $@

$(name).dll: $(sources:%.c=%-$(floatsize).o)
	mkdir -p $(@D)
	$(CC) -s -shared -static -Wl,--export-all-symbols $^ -lws2_32 -lwinmm -lole32 -lpthread -o $@

%-$(floatsize).o: $(SOURCE)/src/%.c
	$(CC) $(flags) -c $< -o $@
