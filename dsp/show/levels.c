#include "dsp/show/parts.h"

/* A MIDI clock wavers, and each new tempo is a crossfade, so smaller changes are passed over. */
static const double CLOCK_TOLERANCE = 0.003, CLOCK_SILENCE_MS = 250;

static void send_gain(Show *show, const char *name, int level, double ms) {
    double db = show->values[level].number;
    tell(show, "gain", name, "list",
         WORDS(word_number(db > KNOBS[level].low ? db_to_gain(db) : 0),
               word_number(at_least(ms, SWITCH_MS))));
}

/* Each voice has a level of its own, so that a tail which rings out keeps it. */
void send_wet(Show *show, double ms) {
    if (show->voice)
        send_gain(show, show->voice->name, WET, ms);
}

static void send_level(Show *show, int index, double ms) {
    const Knob *knob = &KNOBS[index];
    Word value = show->values[index];
    if (index == WET)
        send_wet(show, ms);
    else if (knob->kind == KNOB_LEVEL)
        send_gain(show, knob->name, index, ms);
    else if (index == REPEATS)
        tell(show, "delay", NULL, "feedback", WORDS(value, word_number(ms)));
    else if (knob->kind == KNOB_DELAY)
        tell(show, "delay", NULL, knob->name, WORDS(value));
}

void set_level(Show *show, const Knob *knob, double value, double ms) {
    int index = (int)(knob - KNOBS);
    Word word = word_number(clamp(value, knob->low, knob->high));
    if (word_equals(show->values[index], word))
        return;
    show->values[index] = word;
    send_level(show, index, ms);
    draw_knob(show, knob);
    report(show, knob->name, WORDS(word));
    if (index == FADE || (show->set_up.resumes && (index == VOLUME || index == INPUT)))
        save_set_up(show, false);
    if (index == VOLUME && word.number > knob->low &&
        (status_begins(show, "panic:") || status_begins(show, "raise")))
        say(show, "the volume is up");
}

void set_knob(Show *show, const Knob *knob, Words words) {
    if (knob->kind == KNOB_REVERB)
        to_reverb(show, knob->name, words);
    else if (words.count < 1 || words.count > 2 || !words_are_numbers(words))
        say(show, "%s: takes a number from %g to %g, and perhaps a time in ms", knob->name,
            knob->low, knob->high);
    else
        set_level(show, knob, first_number(words), first_number(words_after(words, 1)));
}

/* modelay~ works the tempo out. */
void tap(Show *show, Words words) {
    (void)words;
    Line tempo;
    tell(show, "delay", NULL, "tap", NO_WORDS);
    collect(show, "delay", &show->draft);
    if (!script_find(&show->draft, "tempo", NO_WORDS, &tempo))
        return;
    set_level(show, &KNOBS[TEMPO], first_number(tempo.words), 0);
    if (!word_equals(show->values[TEMPO], word_number(first_number(tempo.words))))
        send_level(show, TEMPO, 0);
}

static double *clock_time(MidiClock *clock, long count) {
    return &clock->times[count % COUNT_OF(clock->times)];
}

bool clock_runs(Show *show) {
    MidiClock *clock = &show->clock;
    return clock->count &&
           show->host.now_ms(show->host.self) - *clock_time(clock, clock->count - 1) <
               CLOCK_SILENCE_MS;
}

/* Once a beat, the tempo becomes the mean of the last few. */
void count_clock(Show *show, Words words) {
    (void)words;
    MidiClock *clock = &show->clock;
    long count = clock_runs(show) ? clock->count : 0;
    double now = *clock_time(clock, count) = show->host.now_ms(show->host.self);
    clock->count = count + 1;
    long span = count < COUNT_OF(clock->times) ? count : COUNT_OF(clock->times) - 1;
    double ms = now - *clock_time(clock, count - span);
    if (count % CLOCKS_A_BEAT || ms <= 0)
        return;
    double bpm = 60000.0 * (double)span / CLOCKS_A_BEAT / ms;
    if (fabs(bpm / show->values[TEMPO].number - 1) > CLOCK_TOLERANCE)
        set_level(show, &KNOBS[TEMPO], round(10 * bpm) / 10, 0);
}
