# Cross-compiles the library into build/windows/halls. Run from the top of the repository.
# Debian has no pd.dll, so it links against empty DLLs that export the names in m_pd.h.

TARGET = x86_64-w64-mingw32
PDINCLUDEDIR ?= /usr/include/pd
IMPORTS = build/windows/imports

.PHONY: all
.DELETE_ON_ERROR:
all: $(IMPORTS)/pd.dll $(IMPORTS)/pd64.dll
	$(RM) -r build/windows/halls
	$(MAKE) -s install PLATFORM=$(TARGET) CC=$(TARGET)-gcc CPPFLAGS=-Werror DESTDIR= \
	    OBJECTS=build/windows-objects PDLIBDIR=build/windows \
	    PDINCLUDEDIR="$(PDINCLUDEDIR)" PDBINDIR=$(IMPORTS) >/dev/null

# A function's name stands before the first bracket, and a variable's before the semicolon.
$(IMPORTS)/names.c: tests/windows/windows.mk
	mkdir -p $(@D)
	sed -nE -e 's/^EXTERN [^(]*[ *](\w+) ?\(.*/void \1(void) {}/p' \
	    -e 's/^EXTERN [^(]*[ *](\w+);.*/int \1;/p' "$(PDINCLUDEDIR)/m_pd.h" | sort -u >$@

$(IMPORTS)/%.dll: $(IMPORTS)/names.c
	$(TARGET)-gcc -shared $< -o $@
