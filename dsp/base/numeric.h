/* Small conversions and limits. */
#pragma once

#include <math.h>

#define PI 3.14159265358979323846
#define NEPERS_60_DB 6.90775527898213705
#define NEPERS_PER_DB (NEPERS_60_DB / 60)
#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

static inline int min_int(int a, int b) { return a < b ? a : b; }
static inline int max_int(int a, int b) { return a > b ? a : b; }
static inline int clamp_int(int x, int low, int high) { return min_int(max_int(x, low), high); }

/* fminf and fmaxf are library calls, which keep a loop from being vectorised. */
static inline float min_float(float a, float b) { return a < b ? a : b; }
static inline float max_float(float a, float b) { return a > b ? a : b; }
static inline double at_most(double x, double high) { return x < high ? x : high; }
static inline double at_least(double x, double low) { return x > low ? x : low; }
static inline double clamp(double x, double low, double high) {
    return at_most(at_least(x, low), high);
}

/* From 0 to 1, with no slope or curvature at either end. */
static inline float ease(float x) { return x * x * x * (10 + x * (6 * x - 15)); }

static inline double square(double x) { return x * x; }
static inline double db_to_gain(double db) { return exp(db * NEPERS_PER_DB); }
static inline int ms_to_samples(double ms, double rate) { return (int)(ms * rate / 1000 + 0.5); }

/* Two decimals survive a dump that is saved as text. */
static inline float hundredths(double x) { return (float)(round(100 * x) / 100); }

/* Within 0..1. Steps of the golden ratio fill that evenly, however many are taken. */
static inline double scatter(double first, int index) {
    double place = first + 0.6180339887 * index;
    return place - (int)place;
}

static inline int power_of_two_above(int n) {
    int power = 1;
    while (power < n)
        power *= 2;
    return power;
}
