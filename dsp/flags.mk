# How the library is compiled, wherever it is built.

# Fused multiply-adds, and no errno or traps from arithmetic. NaN and infinity keep their meaning.
LANGUAGE = -std=c11 -ffp-contract=fast -fno-math-errno -fno-trapping-math

# Rows of tables leave out the fields that they do not need.
WARNINGS = -Wall -Wextra -Wshadow -Wstrict-prototypes -Wvla -Wno-missing-field-initializers

# $(call isa_flags,FILE,CPU)
isa_flags = $(call unfused,$1,$2) $(call neon32,$1,$2)

# On x86-64 only the kernels can fuse. If the rest did elsewhere, delays would move by other amounts.
unfused = $(if $(or $(filter x86_64,$2),$(findstring kernels/isa_,$1)),,-ffp-contract=off)

# NEON on 32-bit ARM flushes denormals, so GCC uses it only under
# "unsafe" optimisation; the options after that one take back everything else that it allows.
neon32 = $(if $(and $(filter %/isa_neon32.c,$1),$(filter arm armv%,$2)),$(NEON32))
NEON32 = -march=armv7-a -mfpu=neon -funsafe-math-optimizations -fno-associative-math \
    -fno-reciprocal-math -fsigned-zeros
