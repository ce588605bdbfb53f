# What Pd and deken call the compiler's target. pd-lib-builder sets `system`, `target.arch` and,
# on macOS, `arch`, which lists the processors to build for.

predefined = $(filter-out $1,$(shell echo $1 | $(CC) $(CFLAGS) -E -P -x c - 2>/dev/null))

target.cpus = $(if $(filter Darwin,$(system)),$(arch),$(target.arch))
pd.cpus = $(patsubst x86_64,amd64,$(patsubst aarch64,arm64,$(patsubst i%86,i386,\
    $(if $(filter arm armv%,$(target.cpus)),armv$(arm.version),$(target.cpus)))))
# The triplet is the same for Debian's armv7 and Raspberry Pi OS's armv6. Pd knows no 32-bit armv8.
arm.version = $(patsubst 8,7,$(call predefined,__ARM_ARCH))
pd.system = $(patsubst Linux,linux,$(patsubst Darwin,darwin,$(patsubst Windows,windows,$(system))))

double.cpu = $(if $(word 2,$(pd.cpus)),fat,$(strip $(pd.cpus)))
double.extension = $(pd.system)-$(double.cpu)-64.$(if $(filter Windows,$(system)),dll,so)
# deken's plugin goes by the kernel's name, and does not know that Linux's aarch64 is arm64.
deken.cpus = $(if $(filter Linux-arm64,$(system)-$(strip $(pd.cpus))),aarch64) $(pd.cpus)
deken.label = $(deken.cpus:%=$(system)-%-$(floatsize))
