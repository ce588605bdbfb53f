# Where miniaudio.h lies. Its decoders read sound files, and on Debian tools/fetch brings it.

MINIAUDIO ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/halls/miniaudio-source
has_miniaudio := $(shell test -f "$(MINIAUDIO)/miniaudio.h" && echo yes)
miniaudio_flags = $(if $(has_miniaudio),-isystem "$(MINIAUDIO)",-DHALLS_NO_MINIAUDIO)
