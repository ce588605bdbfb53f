/* Long chains of second-order allpasses, for a few signals at once. The loops are in
 * chirp_kernels.h. */
#pragma once

#include "dsp/base/row.h"

enum { LINK_SECTIONS = 5 }; /* as many as the registers hold the past of */

/* Sections in series, each y = a2 (x - y'') + a1 (x' - y') + x''. That form loses nothing however
 * its coefficients are rounded, and takes half the work of a Bank's. */
typedef struct {
    _Alignas(64) float a1[LINK_SECTIONS][GROUP];
    float a2[LINK_SECTIONS][GROUP];
    float past[LINK_SECTIONS + 1][2][GROUP]; /* of the input, and of each section's output */
} ChirpLink;

/* Row i through lane i of every link in turn. */
typedef void ChirpKernel(Row *rows, int signals, ChirpLink *links, int link_count, int count);
