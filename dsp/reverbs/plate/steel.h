/* What marks a sheet of steel: its bending waves run faster the higher they are, and a damper takes
 * its bass. The design `steel` runs the tank's lines as a staggered network, which is even from the
 * start and has about as many modes as a studio's plate. */
#pragma once

#include "dsp/delays/dispersion.h"
#include "dsp/delays/staggered.h"
#include "dsp/reverbs/plate/plate.h"

typedef struct {
    Spreader spreader;
    Gain out;
    Ring *later; /* for each output but the first two */
    int lateness;
} Sheet;

double sheet_line_ms(int line);
void sheet_init(Sheet *sheet, Arena *arena, DelayMemory *memory, const Layout *layout);
/* With NULL for the lines, it is out of use. `diffuser` is what feeds it. */
void sheet_prepare(Sheet *sheet, const Sheet *previous, Lines *lines, const Lines *previous_lines,
                   const PlateSettings *settings, const Diffuser *diffuser, Update *update);
static inline bool sheet_is_used(const Sheet *sheet) { return sheet->spreader.fed_lines; }
void sheet_run(Sheet *sheet, Lines *lines, const Block *block, const Row *in, Row *out);

enum { MAX_BENDING_SECTIONS = 40 };
/* For each output, the way from the driver to its pickup. */
void prepare_bending(Dispersion *dispersion, const Dispersion *previous, double amount, int outs,
                     Update *update);
