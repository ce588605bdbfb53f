/* What a network is to the effect around it. A network has only its delays and how they are joined;
 * the predelay, the wet filters, the gate, the mix and sleep are the effect's. */
#pragma once

#include "dsp/parts/dc_blocker.h"
#include "dsp/parts/diffuser.h"
#include "dsp/parts/lines.h"

enum { MOST_SIZE = 4, MOST_DEPTH_MS = 10 };

/* Fixed while an effect lives. */
typedef struct {
    int ins, outs;
    int steerings; /* control signals, which follow the inputs */
    int lines;
    double max_ms;
    double rate;
} Layout;

/* What messages have set. Each network's own settings begin with these. */
typedef struct {
    int structure; /* what the preset chose that no message can; 0 is the library's own */
    float mix, gain_db, bypass;
    float depth_ms, rate_hz, seed;
    Motion motion;

    Decay decay;
    float size, glide_ms, diffusion, level_correct, freeze;
    float predelay_ms, drydelay_ms, lowcut_hz, highcut_hz, width, gate_ms, threshold_db;
} Settings;

typedef struct {
    const Layout *layout;
    const Settings *settings;
    int now;    /* the plan to fill; the other is about to leave */
    bool fresh; /* there is no other, and the delays are empty */
    const Glide *size;
    bool at_once; /* the other is not faded from, though the delays hold sound */
} Request;

typedef struct {
    int memory; /* the longest that sound can stay inside unheard, in samples */
    bool mono;  /* every input is to carry the mean of them all */
    /* For the wet filters to apply, in nepers. With any in the octaves, `tone` is left flat. */
    Levels tone;
    double octaves[OCTAVES];
} Needs;

typedef struct {
    /* NULL if the arena fails. */
    void *(*create)(Arena *arena, const Layout *layout);
    /* Optional. False if these settings need the memory laid out anew, which ends the tail. */
    bool (*fits)(const void *network, const Request *request);
    Needs (*plan)(void *network, const Request *request);
    /* Before each tick, with each plan's size. Returns the longest run allowed in it. */
    int (*tick)(void *network, const Run *run, const Path size[2]);
    void (*run)(void *network, const Run *run, const float *const *in, Row *out);
    size_t settings_bytes;
    /* Optional. Copies the settings that act on a frozen tail. */
    void (*follow)(Settings *held, const Settings *settings);
} Network;

/* Gives a line a ring of its own, to hold that length at any size and depth. */
void make_line(Lines *lines, Arena *arena, int index, double ms, double rate);
/* Line `index` of a network, modulated as the settings say, at a rate and phase of its own. */
LineDesign design_line(const Request *request, int index, double ms);
const LinePlan *plan_lines(Lines *lines, const Request *request, const LineDesign *designs,
                           int count);
/* `diffusion` scales the stages' gains, and at 0 takes the stages out. */
const DiffuserPlan *plan_diffuser(Diffuser *diffuser, const Request *request, const Stage *stages,
                                  int count, double loss);
/* The settings' decay, or no loss at all while frozen. */
Decay decay_in_force(const Settings *settings);
/* The loss in nepers a sample for delays outside the loop: 0 unless a decay time is set. */
double loss_outside_loop(const Request *request);
/* How far the size has moved since the tail was frozen. Gains that go by length take this back. */
double frozen_stretch(const Request *request);
/* Each line's loss at 1 kHz in nepers, where `feedback` is the gain of every line. */
void find_line_losses(double *losses, const Decay *decay, const LinePlan *lines, double rate);
/* The share of their energy that the lines keep in a pass, with each loss over `ratio`. */
double energy_kept(const double *losses, int count, double ratio);
