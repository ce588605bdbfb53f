/* AmbiX (Nachbar and others, 2011): real spherical harmonics in ACN order, with SN3D gains. */
#pragma once

enum { MAX_AMBI_ORDER = 7 };

/* A unit vector on AmbiX's own axes: X to the front, Y to the left, Z up. */
typedef struct {
    float x, y, z;
} Direction;

/* The coefficients of the recurrence that gives them. */
typedef struct {
    int order;
    float first[MAX_AMBI_ORDER + 1];
    float last[MAX_AMBI_ORDER + 1][MAX_AMBI_ORDER + 1],
        before_last[MAX_AMBI_ORDER + 1][MAX_AMBI_ORDER + 1];
} Harmonics;

static inline int ambi_channels(int order) { return (order + 1) * (order + 1); }
/* The order that a channel belongs to. */
int ambi_order_of(int channel);
/* A channel's gain in a diffuse field, where the first has 1. */
double ambi_diffuse_gain(int channel);

/* From the library's own angles in degrees: clockwise from the front, and upwards. */
Direction direction_of(float azimuth, float elevation);

void harmonics_init(Harmonics *harmonics, int order);
/* The gain of each channel for a plane wave from there. */
void harmonics_at(const Harmonics *harmonics, Direction from, float *gains);
