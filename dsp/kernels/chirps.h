/* Long chains of second-order allpasses, for a few signals at once. The loops are in
 * chirp_kernels.h. */
#pragma once

#include "dsp/base/row.h"

enum { LINK_SECTIONS = 5 }; /* as many as the registers hold the past of */

/* Sections in series, each with the denominator 1 + (tune + width - 2) / z + (1 - width) / z^2.
 * They keep what they add to their input x, which stays accurate at low frequencies, and they lose
 * nothing however their coefficients are rounded:
 *     step = step' - width (x - x'' + step') - tune added';   added = added' + step */
typedef struct {
    _Alignas(64) float tune[LINK_SECTIONS][GROUP];
    float width[LINK_SECTIONS][GROUP];
    float step[LINK_SECTIONS][GROUP], added[LINK_SECTIONS][GROUP];
    float past[2][GROUP]; /* of the input */
} ChirpLink;

/* Row i through lane i of every link in turn. */
typedef void ChirpKernel(Row *rows, int signals, ChirpLink *links, int link_count, int count);
