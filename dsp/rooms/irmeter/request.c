#include "dsp/rooms/irmeter/request.h"

#include <string.h>

bool names_take(Names *names, Words words, Text *why) {
    if (words.count > MAX_RECORDED_CHANNELS) {
        text_add(why, "%d arrays are too many: the most is %d", words.count, MAX_RECORDED_CHANNELS);
        return false;
    }
    names->count = words.count;
    for (int i = 0; i < words.count; i++)
        names->at[i] = word_at(words, i).name;
    return true;
}

/* The arrays that `set` named when it was asked; none for a sweep, which needs none. */
static const Names *response_names(const MeterRequest *request) {
    return &request->names[request->task == TASK_DECONVOLVE ? JOB_PLOT : JOB_RECORDING];
}

/* A name that is in both, or with one list for both, that is in it twice. NULL if there is none. */
static const char *common_name(const Names *names, const Names *others) {
    for (int i = 0; i < names->count; i++)
        for (int k = names == others ? i + 1 : 0; k < others->count; k++)
            if (strcmp(names->at[i], others->at[k]) == 0)
                return names->at[i];
    return NULL;
}

static bool are_apart(const Names *names, const Names *others, const char *fault, Text *why) {
    const char *name = common_name(names, others);
    if (name)
        text_add(why, "the array '%.400s' %s", name, fault);
    return !name;
}

bool request_can_use_arrays(const MeterRequest *request, Text *why) {
    static const char MEASURED[] = "is the one to be measured; name another";
    static const char TWICE[] = "is named twice; each channel needs its own";
    const Names *recordings = &request->names[JOB_RECORDING], *plots = &request->names[JOB_PLOT],
                *sweep = &request->names[JOB_SWEEP];
    if (request->task == TASK_SWEEP)
        return true;
    if (!response_names(request)->count) {
        text_add(why, "no array to measure; name one with 'set <array>', or 'open' a file");
        return false;
    }
    if (request->task != TASK_DECONVOLVE)
        return are_apart(plots, recordings, MEASURED, why);
    if (plots->count != recordings->count) {
        text_add(why, "deconvolve: takes one recording for each array that 'set' names: %d, not %d",
                 plots->count, recordings->count);
        return false;
    }
    return are_apart(plots, sweep, MEASURED, why) && are_apart(plots, recordings, MEASURED, why) &&
           are_apart(sweep, recordings, "is the sweep; name another as its recording", why) &&
           are_apart(plots, plots, TWICE, why) && are_apart(recordings, recordings, TWICE, why);
}

bool requests_share_response(const MeterRequest *earlier, const MeterRequest *later) {
    const Names *names = response_names(earlier), *others = response_names(later);
    if (!task_reads_response(later->task) || later->task == TASK_OPEN ||
        earlier->task == TASK_SWEEP || earlier->opening != later->opening)
        return false;
    if (earlier->task == TASK_OPEN)
        return true;
    if (earlier->rate != later->rate || names->count != others->count)
        return false;
    for (int i = 0; i < names->count; i++)
        if (strcmp(names->at[i], others->at[i]) != 0)
            return false;
    return true;
}
