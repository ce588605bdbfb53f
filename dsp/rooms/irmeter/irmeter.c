#include "dsp/rooms/irmeter/irmeter.h"

#include "dsp/base/numeric.h"
#include "dsp/rooms/irmeter/intake.h"

#include <string.h>

void irmeter_init(Irmeter *irmeter, const MeterHost *host, void *files, Words arguments,
                  const Sink *sink) {
    memset(irmeter, 0, sizeof *irmeter);
    irmeter->host = host;
    irmeter->files = files;
    irmeter->meter = files ? meter_create() : NULL;
    Names *names = &irmeter->names;
    for (; names->count < min_int(arguments.count, MAX_RECORDED_CHANNELS) &&
           word_at(arguments, names->count).name;
         names->count++)
        names->at[names->count] = word_at(arguments, names->count).name;
    if (arguments.count > names->count)
        sink->error(sink->host,
                    "irmeter: takes the names of up to 64 arrays, one for each channel");
}

static void close_file(Irmeter *irmeter, OpenFile *file) {
    if (file->sound)
        irmeter->host->release(irmeter->files, file->sound);
    *file = (OpenFile){0};
}

void irmeter_release(Irmeter *irmeter) {
    close_file(irmeter, &irmeter->file);
    close_file(irmeter, &irmeter->candidate);
    meter_destroy(irmeter->meter);
}

void irmeter_drop_unused_file(Irmeter *irmeter) {
    bool is_used = irmeter->opening == irmeter->file.opening;
    for (int i = 0; i < irmeter->waiting; i++)
        is_used |= irmeter->requests[i].opening == irmeter->file.opening;
    if (!is_used)
        close_file(irmeter, &irmeter->file);
}

bool irmeter_enqueue(Irmeter *irmeter, const MeterRequest *request, Text *why) {
    if (!irmeter->meter) {
        text_add(why, "there was not enough memory to create it");
        return false;
    }
    if (irmeter->waiting == IRMETER_MAX_REQUESTS) {
        text_add(why, "%d requests are waiting already", IRMETER_MAX_REQUESTS);
        return false;
    }
    double now = irmeter->host->logical_time();
    MeterRequest *last = &irmeter->requests[irmeter->waiting++];
    *last = *request;
    last->simultaneous =
        irmeter->waiting > 1 && irmeter->asked_at == now && requests_share_response(last - 1, last);
    irmeter->asked_at = now;
    return true;
}

static void drop_request(Irmeter *irmeter) {
    irmeter->begun = false;
    irmeter->waiting--;
    for (int i = 0; i < irmeter->waiting; i++)
        irmeter->requests[i] = irmeter->requests[i + 1];
    close_file(irmeter, &irmeter->candidate);
}

/* Those that were sent along with it would only repeat an error in the recording, or measure a
 * response that was not written. */
static void refuse(Irmeter *irmeter, JobArray at_fault, const Text *why, const Sink *sink) {
    MeterRequest *first = irmeter->requests;
    bool spoils_others = at_fault == JOB_RECORDING || first->task == TASK_DECONVOLVE;
    Text error = {0};
    text_add(&error, "irmeter: %s", why->text);
    drop_request(irmeter);
    while (irmeter->waiting && first->simultaneous && spoils_others)
        drop_request(irmeter);
    first->simultaneous = false;
    irmeter_drop_unused_file(irmeter);
    sink->error(sink->host, error.text);
}

static void refuse_for(Irmeter *irmeter, Fault fault, const Sink *sink) {
    const OpenFile *file = fault.array == JOB_RECORDING ? intake_file(irmeter) : NULL;
    Text why = {0};
    if (file && file->sound->channels > 1 && fault.channel != ALL_CHANNELS)
        text_add(&why, "channel %d of ", fault.channel + 1);
    text_add(&why, "the %s '%.400s' %s", file ? "file" : "array",
             file ? file->name
                  : irmeter->requests->names[fault.array].at[max_int(fault.channel, 0)],
             fault.text);
    refuse(irmeter, fault.array, &why, sink);
}

/* A file that was measured, or arrays that were deconvolved into, are the response from now on. */
static void finish_request(Irmeter *irmeter) {
    const MeterRequest *request = irmeter->requests;
    const SoundFiles *sound = irmeter->candidate.sound;
    for (int c = 0; c < request->names[JOB_PLOT].count; c++)
        irmeter->host->redraw(&irmeter->arrays[JOB_PLOT][c]);
    if (sound || request->task == TASK_DECONVOLVE)
        close_file(irmeter, &irmeter->file);
    irmeter->has_opened = sound != NULL;
    if (sound) {
        irmeter->file = irmeter->candidate;
        irmeter->candidate = (OpenFile){0};
    }
    drop_request(irmeter);
}

bool irmeter_work(Irmeter *irmeter, const Turn *turn, const Sink *sink) {
    Text why;
    text_clear(&why);
    if (!intake_has_source(irmeter, &why)) {
        if (why.length)
            refuse(irmeter, JOB_RECORDING, &why, sink);
        return false;
    }
    Fault fault = intake_arrays(irmeter);
    if (fault.text) {
        refuse_for(irmeter, fault, sink);
        return false;
    }
    MeterState state;
    do
        state = meter_step(irmeter->meter);
    while (state == METER_BUSY && !turn_is_over(turn));
    if (state == METER_FAILED)
        refuse_for(irmeter, meter_fault(irmeter->meter), sink);
    if (state == METER_DONE)
        finish_request(irmeter);
    return state == METER_DONE;
}

static void send_file(const OpenFile *file, const Sink *sink) {
    const SoundFiles *sound = file->sound;
    if (sound->tracks->breaks_off) {
        Text note = {0};
        text_add(&note,
                 "irmeter: the file '%.400s' is shorter than its header says, and is measured as "
                 "far as it goes",
                 file->name);
        sink->print(sink->host, note.text);
    }
    Word facts[] = {word_number(sound->channels), word_number(sound->rate), word_number(sound->ms)};
    sink->message(sink->host, "file", (Words){facts, COUNT_OF(facts)});
}

void irmeter_answer(Irmeter *irmeter, const Sink *measures, const Sink *settings) {
    if (irmeter->has_opened)
        send_file(&irmeter->file, measures);
    irmeter_drop_unused_file(irmeter);
    meter_send(irmeter->meter, measures, settings);
    measures->message(measures->host, "done", (Words){0});
}
