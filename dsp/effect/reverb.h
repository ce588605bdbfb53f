/* The settings that all reverbs have, and the steps that their networks share. */
#pragma once

#include "dsp/delays/diffuser.h"
#include "dsp/delays/lines.h"
#include "dsp/effect/network.h"
#include "dsp/filters/dc_blocker.h"

enum { MAX_SIZE = 4 };

/* For a reverb that can be its publication to the letter, or depart from it to sound better. */
typedef enum { DESIGN_PUBLISHED, DESIGN_OWN } Design;

/* Each reverb's own settings begin with these. */
typedef struct {
    EffectSettings effect;
    Modulation modulation;
    Decay decay;
    float size, glide_ms, diffusion, level_correct;
} ReverbSettings;

Size reverb_size(const void *settings);

/* Gives a line a ring of its own, to hold that length at any size and depth. */
void make_line(Lines *lines, DelayMemory *memory, int index, double ms, double rate);
/* Line `index` of a network, modulated as the settings say, at a rate and phase of its own. */
LineDesign design_line(const ReverbSettings *settings, int index, double ms, const Update *update);
/* All that lines need where nothing about them is special: those lengths, the modulation and the
 * absorption. */
void prepare_plain_lines(Lines *lines, const Lines *previous, const double *ms,
                         const ReverbSettings *settings, Update *update);
/* As lines_absorb, with Jot's one-pole filter for the treble. False, and nothing done, if one pole
 * cannot give that treble. */
bool absorb_by_poles(Lines *lines, const Lines *previous, Decay decay, const double *losses,
                     Update *update);
/* `diffusion` scales the stages' gains, and at 0 takes the stages out. */
void prepare_diffusion(Diffuser *diffuser, const Diffuser *previous, const Stage *stages, int count,
                       double diffusion, double loss, Update *update);
/* That decay, or no loss at all while frozen. */
Decay decay_in_force(const Decay *decay, const Update *update);
/* The loss in nepers a sample for delays outside the loop: 0 unless a decay time is set. */
double loss_outside_loop(const Decay *decay, double rate);
/* Each line's loss at 1 kHz in nepers, where `feedback` is the gain of every line. */
void find_line_losses(double *losses, const Decay *decay, const Lines *lines, double rate);
/* For what enters each line, and for a sum of all their ends. With `levelcorrect` these keep the
 * level whatever the decay, if each line is fed that power; without, they are 1. */
typedef struct {
    double in, out;
} LoopGains;
LoopGains loop_gains(const ReverbSettings *settings, const Lines *lines, double fed_power,
                     const Update *update);
/* The share of their energy that the lines keep in a pass, with each loss over `ratio`. */
double energy_kept(const double *losses, int count, double ratio);
