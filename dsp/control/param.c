#include "dsp/control/param.h"

#include "dsp/base/numeric.h"

static int count_of(const Param *param) { return max_int(param->count, 1); }

static void store(Controls *controls, const Param *param, int index, double value) {
    char *field = controls->bytes + param->offset;
    if (param->choices) {
        *(int *)field = (int)value;
        return;
    }
    value = clamp(value, param->low, param->high);
    ((float *)field)[index] = (float)(param->flags & PARAM_WHOLE ? round(value) : value);
}

void param_reset(Controls *controls, const Param *param) {
    bool has_field = param->offset || !param->set;
    for (int i = 0; has_field && i < count_of(param); i++)
        store(controls, param, i, param->initial);
    if (param->flags & PARAM_PREVAILS)
        param->then(controls);
}

bool param_set_plain(Controls *controls, const Param *param, Words words) {
    if (words.count != count_of(param))
        return false;
    if (param->choices) {
        int choice = word_choice(word_at(words, 0), param->choices);
        if (choice >= 0)
            store(controls, param, 0, choice);
        return choice >= 0;
    }
    if (!words_are_numbers(words))
        return false;
    for (int i = 0; i < words.count; i++)
        store(controls, param, i, word_at(words, i).number);
    return true;
}

bool param_set_or_auto(Controls *controls, const Param *param, Words words, bool *is_auto) {
    bool says_auto = words.count == 1 && word_is(word_at(words, 0), "auto");
    if (!says_auto && !param_set_plain(controls, param, words))
        return false;
    *is_auto = says_auto;
    return true;
}

bool param_set_list(const Param *param, Words words, float *numbers, int *count, int most) {
    if (words.count > most || !words_are_numbers(words))
        return false;
    for (int i = 0; i < words.count; i++)
        numbers[i] = (float)clamp(word_at(words, i).number, param->low, param->high);
    *count = words.count;
    return true;
}

static void say_what_it_takes(const Param *param, Text *text) {
    text_add(text, "takes ");
    if (param->takes) {
        text_add(text, "%s", param->takes);
    } else if (param->choices) {
        text_add(text, "one of");
        for (const char *const *choice = param->choices; *choice; choice++)
            text_add(text, " %s", *choice);
    } else if (param->flags & PARAM_WHOLE && param->high == 1) {
        text_add(text, "0 or 1");
    } else {
        if (count_of(param) == 1)
            text_add(text, "one number");
        else
            text_add(text, "%d numbers", param->count);
        text_add(text, " from %g to %g%s%s", param->low, param->high, *param->unit ? " " : "",
                 param->unit);
    }
}

unsigned param_change(const Param *param) {
    if (param->flags & PARAM_OUTSIDE)
        return CHANGED_OUTSIDE;
    if (param->flags & PARAM_TAIL)
        return CHANGED_TAIL;
    return param->flags & PARAM_RAMPS ? CHANGED_VALUE : CHANGED_STRUCTURE;
}

bool param_set(Controls *controls, const Param *param, Words words, Text *error) {
    Text why;
    text_clear(&why);
    if (!(param->set ? param->set(controls, param, words, &why)
                     : param_set_plain(controls, param, words))) {
        text_add(error, "%s: %s%s", param->name, why.text, why.length ? "; " : "");
        say_what_it_takes(param, error);
        return false;
    }
    if (param->then)
        param->then(controls);
    controls->changes |= param_change(param);
    return true;
}

void param_dump_plain(const Controls *controls, const Param *param, const Sink *sink) {
    const char *field = controls->bytes + param->offset;
    Word words[OCTAVES];
    for (int i = 0; i < count_of(param); i++)
        words[i] = param->choices ? word_name(param->choices[*(const int *)field])
                                  : word_number(((const float *)field)[i]);
    sink->message(sink->host, param->name, (Words){words, count_of(param)});
}

void param_dump_or_auto(const Controls *controls, const Param *param, const Sink *sink,
                        bool is_auto) {
    if (is_auto)
        sink->message(sink->host, param->name, (Words){(Word[]){word_name("auto")}, 1});
    else
        param_dump_plain(controls, param, sink);
}

void param_dump_floats(const Param *param, const float *numbers, int count, const Sink *sink) {
    sink->message(sink->host, param->name, words_of_floats(numbers, count));
}

void param_dump(const Controls *controls, const Param *param, const Sink *sink) {
    if (!param->holds || param->holds(controls))
        (param->dump ? param->dump : param_dump_plain)(controls, param, sink);
}

int param_appetite(const Param *param, Words words) {
    bool named = words.count && word_choice(word_at(words, 0), param->choices) >= 0;
    /* One number after a name is the object's first argument, and more are the name's own. */
    if (param->flags & PARAM_LIST && (!named || words.count > 2))
        return words.count;
    return min_int(count_of(param), words.count);
}
