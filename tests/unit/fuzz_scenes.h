/* Random and damaged scene files. */
#pragma once

#include <stdint.h>

/* Returns NULL, or what went wrong. */
const char *fuzz_scene_files(uint32_t seed);
