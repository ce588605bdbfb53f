/* How much a square matrix, given by rows, can amplify. */
#pragma once

#include <stdbool.h>

double largest_singular_value(const float *entries, int size);
/* Whether the matrix over that value keeps the energy of every signal. */
bool is_lossless(const float *entries, int size, double largest);
