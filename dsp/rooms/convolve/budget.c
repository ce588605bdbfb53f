#include "dsp/rooms/convolve/budget.h"

enum { MATCH_MB = 10 }; /* set aside for matching a tail */
/* In responses: there are two, and the copies take half as much as one. */
static const double LOADER_SHARES = 2.5;

int budget_routes(const Layout *layout) {
    return max_int(min_int(layout->ins * layout->outs, MAX_ARRAYS),
                   max_int(layout->ins, layout->outs));
}

size_t budget_floats(const Layout *layout) {
    int max_length = max_length_of(layout);
    double each = (double)filter_floats(max_length);
    double pair = convolver_bytes(layout->ins, layout->outs, max_length) +
                  live_tail_bytes(layout->outs, layout->rate);
    double left = (CONVOLVE_MAX_MB - MATCH_MB) * 0x1p20 - 2 * pair;
    double floats = at_most(left / (LOADER_SHARES * sizeof(float)), each * budget_routes(layout));
    return floats < each ? 0 : (size_t)floats;
}
