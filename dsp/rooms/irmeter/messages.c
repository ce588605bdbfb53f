#include "dsp/base/numeric.h"
#include "dsp/rooms/irmeter/irmeter.h"

static bool ask(void *object, int task, Operands operands, Text *why) {
    Irmeter *irmeter = object;
    MeterRequest request = {(Task)task,
                            .rate = irmeter->rate > 0 ? irmeter->rate : irmeter->host->rate(),
                            operands.number, .opening = irmeter->opening};
    Names first = {{operands.names.count ? word_at(operands.names, 0).name : NULL},
                   operands.names.count > 0};
    if (task == TASK_DECONVOLVE) {
        request.names[JOB_SWEEP] = first;
        request.names[JOB_PLOT] = irmeter->names;
        if (!names_take(&request.names[JOB_RECORDING], words_after(operands.names, 1), why))
            return false;
    } else {
        request.names[JOB_PLOT] = first;
        if (task != TASK_SWEEP)
            request.names[JOB_RECORDING] = irmeter->names;
    }
    bool may_read_file = request.opening && task_reads_response(request.task);
    return (may_read_file || request_can_use_arrays(&request, why)) &&
           irmeter_enqueue(irmeter, &request, why);
}

static bool open_file(void *object, int task, Operands operands, Text *why) {
    Irmeter *irmeter = object;
    MeterRequest request = {(Task)task, .file = word_at(operands.names, 0).name,
                            irmeter->opening ? irmeter->opening : ++irmeter->openings};
    if (!irmeter_enqueue(irmeter, &request, why))
        return false;
    irmeter->opening = request.opening;
    return true;
}

enum { SET_NAMES, SET_RATE };

static bool set(void *object, int what, Operands operands, Text *why) {
    Irmeter *irmeter = object;
    if (what == SET_RATE) {
        irmeter->rate = operands.number > 0
                            ? clamp(operands.number, MIN_RECORDING_RATE, MAX_RECORDING_RATE)
                            : 0;
        return true;
    }
    if (!names_take(&irmeter->names, operands.names, why))
        return false;
    irmeter->opening = 0;
    irmeter_drop_unused_file(irmeter);
    return true;
}

static const Command COMMANDS[] = {
    {"bang", ask, TASK_MEASURE},
    {"match", ask, TASK_MATCH},
    {"curve", ask, TASK_CURVE, 1, OPTIONAL_NUMBER,
     "an array's name, and optionally an octave in Hz"},
    {"density", ask, TASK_DENSITY, 1, NOTHING_MORE, "an array's name"},
    {"peaks", ask, TASK_PEAKS, 1, NOTHING_MORE, "an array's name"},
    {"relief", ask, TASK_RELIEF, 1, NOTHING_MORE, "an array's name"},
    {"sweep", ask, TASK_SWEEP, 1, NOTHING_MORE, "an array's name"},
    {"deconvolve", ask, TASK_DECONVOLVE, 2, MORE_NAMES,
     "the names of arrays: the sweep, and its recording by each microphone"},
    {"open", open_file, TASK_OPEN, 1, NOTHING_MORE, "the name of one sound file"},
    {"set", set, SET_NAMES, 1, MORE_NAMES, "an array's name for each channel"},
    {"samplerate", set, SET_RATE, 0, ONE_NUMBER,
     "one number from 4000 to 768000 Hz, or 0 for Pd's"},
    {0}};

const CommandTable IRMETER_COMMANDS = {"irmeter", COMMANDS};
