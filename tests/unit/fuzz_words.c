#include "tests/unit/fuzz_words.h"

#include "dsp/matrices/matrix_families.h"
#include "dsp/reverbs/fdn/fdn.h"
#include "dsp/reverbs/nestap/chain_words.h"
#include "dsp/reverbs/quadverb/acoustics.h"
#include "tests/unit/fuzz_arrays.h"

#include <stdlib.h>
#include <string.h>

static void add(Message *message, Word word) {
    if (message->count < COUNT_OF(message->words))
        message->words[message->count++] = word;
}

static const char *any_name(const char *const *names, Random *random) {
    int count = 0;
    while (names[count])
        count++;
    return names[random_int(random, 0, count - 1)];
}

static Word bad_word(Random *random) {
    static const double NUMBERS[] = {NAN,   INFINITY, -INFINITY, 1e300, -1e300, 3e38, 0x1p31,
                                     -1e10, 1e-40,    1e-320,    -0.0,  -1,     0.5,  65};
    static const char *const NAMES[] = {"", "nonsense", "%s%n", "(", ")", "-", "auto", "1x", "(("};
    return one_in(random, 3) ? word_name(ANY_OF(random, NAMES))
                             : word_number(ANY_OF(random, NUMBERS));
}

/* Often an end of the range or close to its bottom, where delays and times are hardest. */
static Word number_in(Random *random, double low, double high) {
    double share = random_between(random, 0, 1);
    const double shares[] = {0, 1, share, share, share, pow(share, 4), pow(share, 12)};
    return word_number((float)(low + (high - low) * ANY_OF(random, shares)));
}

static void add_chain(Message *message, Random *random, int depth) {
    for (int left = random_int(random, 1, depth ? 2 : 6); left > 0; left--) {
        int kind = random_int(random, 0, ELEMENT_TAP);
        const char *name = CHAIN_NAMES[one_in(random, 3) ? 0 : kind];
        bool is_allpass = strcmp(name, "ap") == 0, is_delay = strcmp(name, "delay") == 0;
        bool is_osc = strcmp(name, "osc") == 0;
        add(message, word_name(name));
        if (is_allpass || is_osc || is_delay)
            add(message, number_in(random, 0.01, 100));
        if (!is_delay)
            add(message, number_in(random, -0.99, 0.99));
        if (is_osc)
            add(message, number_in(random, 0, 20000));
        if (is_allpass && depth < 4 && one_in(random, 2)) {
            add(message, word_name("("));
            add_chain(message, random, depth + 1);
            add(message, word_name(")"));
        }
    }
}

/* A row with a parser of its own does not say how long its list is, so this tries the lengths that
 * the layout suggests. */
static int list_length(const Layout *layout, Random *random) {
    int few = random_int(random, 1, 8), lines = layout->lines;
    const int lengths[] = {1,           few, few * few, 3 * few, lines, lines * lines, layout->outs,
                           layout->ins, 384};
    return ANY_OF(random, lengths);
}

static void add_material(Message *message, Random *random) {
    add(message, word_name(any_name(WALL_NAMES, random)));
    if (one_in(random, 2))
        add(message, word_name(any_name(MATERIAL_NAMES, random)));
    else
        for (int band = 0; band < BANDS; band++)
            add(message, number_in(random, 0, 1));
}

static void add_numbers(Message *message, int count, double low, double high, Random *random) {
    for (int i = 0; i < count; i++)
        add(message, number_in(random, low, high));
}

static void add_matrix_family(Message *message, int lines, Random *random) {
    int family = random_int(random, 0, 2);
    add(message, word_name((const char *[]){"junction", "circulant", "householder"}[family]));
    if (family == 0)
        add_numbers(message, lines, 1e-6, 100, random);
    if (family == 1)
        add_numbers(message, circulant_angles(lines), -360, 360, random);
    for (int i = 1; family == 2 && i <= lines; i++) {
        int other = random_int(random, 1, i);
        add(message, message->words[other]);
        message->words[other] = word_number(i);
    }
}

static void add_arrays(Message *message, const Layout *layout, Random *random) {
    const int counts[] = {1, 1, layout->outs, layout->ins * layout->outs, 3};
    for (int left = ANY_OF(random, counts); left > 0; left--)
        add(message,
            word_name(one_in(random, 6) ? any_name(ARRAY_NAMES, random)
                                        : ARRAY_NAMES[random_int(random, 0, GOOD_ARRAYS - 1)]));
}

static void add_files(Message *message, Random *random) {
    for (int left = one_in(random, 3) ? random_int(random, 0, 4) : 1; left > 0; left--)
        add(message, word_name(any_name(ARRAY_NAMES, random)));
}

static void add_channels(Message *message, Random *random) {
    for (int left = one_in(random, 2) ? random_int(random, 1, 4) : 0; left > 0; left--)
        add(message, word_number(random_int(random, 1, one_in(random, 2) ? 2 : 5)));
}

static void add_envelope(Message *message, Random *random) {
    double ms = 0;
    for (int left = random_int(random, 0, MAX_ENVELOPE_POINTS); left > 0; left--) {
        add(message, word_number(ms += number_in(random, 0, 400).number));
        add(message, number_in(random, -100, 12));
    }
}

/* Only for fdn~. */
static int lines_in_use(const Controls *controls) {
    return ((const FdnSettings *)controls->bytes)->line_count;
}

static void add_words_for(Message *message, const Param *param, const Controls *controls,
                          Random *random) {
    const Layout *layout = &controls->layout;
    bool is_list = param->flags & PARAM_LIST, has_range = param->high > param->low;
    if (strcmp(param->name, "matrix") == 0 && one_in(random, 2)) {
        add_matrix_family(message, lines_in_use(controls), random);
    } else if (strstr(param->name, "gains") && !one_in(random, 4)) {
        const int channels[] = {0, 1, 2, layout->ins, layout->outs};
        add_numbers(message, ANY_OF(random, channels) * lines_in_use(controls), -2, 2, random);
    } else if (param->choices && (!is_list || one_in(random, 2))) {
        add(message, word_name(any_name(param->choices, random)));
    } else if (strcmp(param->name, "chain") == 0) {
        add_chain(message, random, 0);
    } else if (strcmp(param->name, "envelope") == 0 && !one_in(random, 4)) {
        add_envelope(message, random);
    } else if (strcmp(param->name, "material") == 0) {
        add_material(message, random);
    } else if (strcmp(param->name, "open") == 0) {
        add_files(message, random);
    } else if (strcmp(param->name, "channels") == 0) {
        add_channels(message, random);
    } else if (strcmp(param->name, "set") == 0) {
        add_arrays(message, layout, random);
    } else {
        int count = is_list ? list_length(layout, random) : max_int(param->count, 1);
        double low = has_range ? param->low : -2, high = has_range ? param->high : 20;
        add_numbers(message, count, low, high, random);
        if (param->set && count && one_in(random, 2)) /* it may start with an index */
            message->words[0] = word_number(random_int(random, 1, 4));
    }
}

static void spoil(Message *message, const ObjectType *type, Random *random) {
    int how = random_int(random, 0, 9);
    if (how == 0) {
        message->count = random_int(random, 0, message->count);
    } else if (how == 1) {
        for (int extra = one_in(random, 8) ? MAX_WORDS : 1; extra > 0; extra--)
            add(message, word_number(1));
    } else if (how == 2 && type->names) {
        message->count = 0;
        add(message, word_name(any_name(type->names, random)));
    } else if (message->count) {
        message->words[random_int(random, 0, message->count - 1)] = bad_word(random);
    } else {
        add(message, bad_word(random));
    }
}

void invent_message(Message *message, const Controls *controls, Random *random) {
    const ObjectType *type = controls->type;
    int params = 0, presets = 0, kind = random_int(random, 0, 19);
    while (controls->params[params])
        params++;
    while (type->presets[presets].name)
        presets++;
    message->count = 0;
    if (kind == 0) {
        message->selector = "preset";
        add(message, word_name(type->presets[random_int(random, 0, presets - 1)].name));
    } else if (kind == 1) {
        const char *const others[] = {
            "clear", "print", "dump", "bang", type->report_names[0], type->report_names[1], NULL};
        message->selector = any_name(others, random);
    } else {
        /* The object's own rows come last, and have the most code behind them. */
        int row = max_int(random_int(random, 0, params - 1),
                          kind % 2 ? random_int(random, 0, params - 1) : 0);
        const Param *param = controls->params[row];
        if (!param)
            abort();
        message->selector = param->name;
        add_words_for(message, param, controls, random);
    }
    if (one_in(random, 6))
        spoil(message, type, random);
}

Slider invent_slider(const Controls *controls, Random *random) {
    unsigned wanted = one_in(random, 4) ? PARAM_RAMPS | PARAM_OUTSIDE : PARAM_RAMPS;
    const Param *chosen = NULL;
    int seen = 0;
    for (const Param *const *row = controls->params; *row; row++)
        if ((*row)->flags & wanted && !(*row)->set && !(*row)->choices && (*row)->count <= 1 &&
            one_in(random, ++seen))
            chosen = *row;
    if (!chosen) /* binaural~ has no plain row that ramps */
        chosen = controls_find(controls, "facing");
    assert_non_null(chosen);
    return (Slider){chosen, pow(10, random_between(random, -3, -1))};
}

void slider_move(Slider *slider, Message *message, const Controls *controls, Random *random) {
    const Param *param = slider->param;
    double value = *(const float *)(controls->bytes + param->offset);
    if (value >= param->high || value <= param->low)
        slider->step = copysign(slider->step, value > param->low ? -1 : 1);
    else if (one_in(random, 6))
        slider->step = -slider->step;
    double least = (param->high - param->low) / 100; /* so that it can leave 0 */
    message->selector = param->name;
    message->count = 0;
    add(message, word_number((float)(value + slider->step * at_least(fabs(value), least))));
}

static void add_layout_flag(Text *text, const char *flag, Span span, Random *random) {
    if (!one_in(random, span.most ? 2 : 20))
        return;
    text_add(text, " -%s ", flag);
    if (one_in(random, 12))
        text_add_word(text, bad_word(random));
    else
        text_add(text, "%.0f", number_in(random, span.least, span.most).number);
}

Text invent_arguments(const ObjectType *type, Random *random) {
    static Controls controls;
    static Message message;
    Text text = {0};
    if (one_in(random, 4))
        text_add_word(&text, one_in(random, 3) ? bad_word(random) : number_in(random, 0, 30));
    add_layout_flag(&text, "in", type->ins, random);
    add_layout_flag(&text, "out", type->outs, random);
    add_layout_flag(&text, "lines", type->lines, random);
    if (one_in(random, 2))
        add_layout_flag(&text, "ambi", type->ambi, random);
    add_layout_flag(&text, "max", type->max_ms, random);
    if (one_in(random, 5))
        text_add(&text, " -mc");
    controls_create(&controls, type, (Words){0}, NULL);
    for (int flags = random_int(random, 0, 4); flags > 0; flags--) {
        invent_message(&message, &controls, random);
        text_add(&text, " -%s", message.selector);
        for (int i = 0; i < min_int(message.count, 16); i++) {
            text_add(&text, " ");
            text_add_word(&text, message.words[i]);
        }
    }
    return text;
}
