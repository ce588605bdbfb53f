#include "dsp/control/arguments.h"

#include "dsp/base/numeric.h"
#include "dsp/control/controls.h"
#include "dsp/control/param.h"

#include <stdlib.h>

/* The layout must be known before the preset, and the preset before what adjusts it. */
typedef enum { PASS_LAYOUT, PASS_PRESET, PASS_MESSAGES } Pass;

enum { FLAG_IN, FLAG_OUT, FLAG_LINES, FLAG_AMBI, FLAG_MAX, FLAG_MC, FLAG_M, FLAG_KEY, FLAG_NAME };
static const char *const LAYOUT_FLAGS[] = {"in", "out", "lines", "ambi", "max",
                                           "mc", "m",   "key",   "name", NULL};

static bool is_flag(Word word) {
    return word.name && word.name[0] == '-' && word.name[1] >= 'a' && word.name[1] <= 'z';
}

static Words before_next_flag(Words words) {
    int count = 0;
    while (count < words.count && !is_flag(word_at(words, count)))
        count++;
    words.count = count;
    return words;
}

static const Span *span_of(const ObjectType *type, int flag) {
    const Span *spans[] = {&type->ins, &type->outs, &type->lines, &type->ambi, &type->max_ms};
    return flag >= 0 && flag < FLAG_MC && spans[flag]->most ? spans[flag] : NULL;
}

static void set_layout(Controls *controls, int flag, Words words, const Sink *sink) {
    const Span *span = span_of(controls->type, flag);
    bool is_number = words.count && word_is_number(word_at(words, 0));
    double given = is_number ? word_at(words, 0).number : 0;
    double value = clamp(given, span->least, span->most);
    if (!is_number || value != given) {
        Text error = {0};
        text_add(&error, "-%s: takes one number from %d to %d", LAYOUT_FLAGS[flag], span->least,
                 span->most);
        controls_complain(controls, &error, sink);
    }
    int *counts[] = {&controls->layout.ins, &controls->layout.outs, &controls->layout.lines,
                     &controls->layout.ambi};
    if (is_number && flag == FLAG_MAX)
        controls->layout.max_ms = value;
    else if (is_number)
        *counts[flag] = (int)value;
}

static void set_name(Controls *controls, Words words, const Sink *sink) {
    controls->name = words.count ? word_at(words, 0).name : NULL;
    if (controls->name)
        return;
    Text error = {0};
    text_add(&error, "-name: takes a symbol, as [receive] does");
    controls_complain(controls, &error, sink);
}

static void send_in_pass(Controls *controls, Pass pass, const char *selector, Words words,
                         const Sink *sink) {
    if (pass == (word_is(word_name(selector), "preset") ? PASS_PRESET : PASS_MESSAGES))
        controls_send(controls, selector, words, sink);
}

/* Returns how many of the words belong to the flag. */
static int take_flag(Controls *controls, Pass pass, const char *name, Words words,
                     const Sink *sink) {
    static const char *const WORDLESS[] = {"clear", "dump", "print", NULL};
    int flag = word_choice(word_name(name), LAYOUT_FLAGS);
    if (flag == FLAG_NAME) {
        if (pass == PASS_LAYOUT)
            set_name(controls, words, sink);
        return min_int(words.count, 1);
    }
    if (flag >= FLAG_MC) {
        *(flag == FLAG_KEY ? &controls->has_key : &controls->multichannel) = true;
        return 0;
    }
    if (span_of(controls->type, flag)) {
        if (pass == PASS_LAYOUT)
            set_layout(controls, flag, words, sink);
        return min_int(words.count, 1);
    }
    const Param *param = controls_find(controls, name);
    if (param)
        words.count = param_appetite(param, words);
    else if (word_is(word_name(name), "preset"))
        words.count = min_int(words.count, 1);
    else if (word_choice(word_name(name), WORDLESS) >= 0)
        words.count = 0;
    send_in_pass(controls, pass, name, words, sink);
    return words.count;
}

static void take_arguments(Controls *controls, Pass pass, Words arguments, const Sink *sink) {
    bool had_first = false;
    while (arguments.count) {
        Word word = word_at(arguments, 0);
        int taken = 1;
        if (is_flag(word)) {
            taken += take_flag(controls, pass, word.name + 1,
                               before_next_flag(words_after(arguments, 1)), sink);
        } else if (!had_first) {
            had_first = true;
            const char *name = controls->type->first_argument;
            const Param *param = controls_find(controls, name);
            Words words = before_next_flag(arguments);
            taken = words.count = param && param->flags & PARAM_LIST ? words.count : 1;
            send_in_pass(controls, pass, name, words, sink);
        } else {
            taken = before_next_flag(arguments).count;
            Text error = {0};
            text_add_word(&error, word);
            text_add(&error, ": extra argument; takes one for %s, and flags such as -mix 0.5",
                     controls->type->first_argument);
            controls_complain(controls, &error, pass == PASS_MESSAGES ? sink : NULL);
        }
        arguments = words_after(arguments, taken);
    }
}

static void settle_and_init(Controls *controls, const ObjectType *type, const Sink *sink) {
    if (type->settle)
        type->settle(&controls->layout);
    const Param *left_out = controls_init(controls, type);
    if (left_out) {
        Text error = {0};
        text_add(&error, "%s: this build has no room for that message; see dsp/control/table.h",
                 left_out->name);
        controls_complain(controls, &error, sink);
    }
}

void controls_create(Controls *controls, const ObjectType *type, Words arguments,
                     const Sink *sink) {
    Layout initial = {
        .ins = type->ins.initial,
        .outs = type->outs.initial,
        .control_ins = type->has_control_input,
        .lines = type->lines.initial,
        .max_ms = type->max_ms.initial,
        .ambi = type->ambi.initial,
    };
    controls->multichannel = controls->has_key = false;
    controls->name = NULL;
    controls->connected = 0;
    controls->layout = initial;
    settle_and_init(controls, type, NULL); /* the first pass needs each flag's length */
    controls->layout = initial;
    take_arguments(controls, PASS_LAYOUT, arguments, sink);
    if (controls->multichannel && !type->has_fixed_ins)
        controls->layout.ins = type->ins.most;
    settle_and_init(controls, type, sink);
    take_arguments(controls, PASS_PRESET, arguments, sink);
    take_arguments(controls, PASS_MESSAGES, arguments, sink);
    controls->changes = 0; /* or the first message would pass for a preset, and skip its glide */
}

static double highest(const Controls *controls, const char *name) {
    const Param *param = controls_find(controls, name);
    return param ? param->high : 0;
}

EffectDesign controls_design(const Controls *controls, int channels, double rate) {
    EffectDesign design = {
        .network = controls->type->network,
        .kernels = kernels_choose(getenv("HALLS_ISA")),
        .settings = &controls->effect,
        .layout = controls->layout,
        .channels = channels,
        .has_key = controls->has_key,
        .outs = controls->layout.outs,
        .most_predelay_ms = highest(controls, "predelay"),
        .most_drydelay_ms = highest(controls, "drydelay"),
    };
    design.layout.ins = controls->type->is_mono ? 1 : min_int(channels, controls->layout.ins);
    design.layout.rate = clamp(rate, 1000, 1e7);
    return design;
}
