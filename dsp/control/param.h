/* One row of a table: setting it from words, and turning it back into them. */
#pragma once

#include "dsp/control/table.h"

/* The usual parsing and dumping, for rows with hooks of their own to fall back on. */
bool param_set_plain(Controls *controls, const Param *param, Words words);
/* Up to `most` numbers, each held within the row's range. */
bool param_set_list(const Param *param, Words words, float *numbers, int *count, int most);
void param_dump_plain(const Controls *controls, const Param *param, const Sink *sink);
void param_dump_floats(const Param *param, const float *numbers, int count, const Sink *sink);
/* For a row that takes a number, or `auto`. */
bool param_set_or_auto(Controls *controls, const Param *param, Words words, bool *is_auto);
void param_dump_or_auto(const Controls *controls, const Param *param, const Sink *sink,
                        bool is_auto);

void param_reset(Controls *controls, const Param *param);
/* On bad words it changes nothing, and says what the row takes. */
bool param_set(Controls *controls, const Param *param, Words words, Text *error);
void param_dump(const Controls *controls, const Param *param, const Sink *sink);
/* What setting it means to the effect. */
unsigned param_change(const Param *param);
/* How many of these words the row would take as a flag. */
int param_appetite(const Param *param, Words words);
