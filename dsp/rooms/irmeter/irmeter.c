#include "dsp/rooms/irmeter/irmeter.h"

#include "dsp/base/numeric.h"
#include "dsp/measure/analysis.h"

#include <string.h>

void irmeter_init(Irmeter *irmeter, const MeterHost *host, Words arguments, const Sink *sink) {
    memset(irmeter, 0, sizeof *irmeter);
    irmeter->host = host;
    irmeter->meter = meter_create();
    Names *names = &irmeter->names;
    for (; names->count < min_int(arguments.count, MAX_RECORDED_CHANNELS) &&
           word_at(arguments, names->count).name;
         names->count++)
        names->at[names->count] = word_at(arguments, names->count).name;
    if (arguments.count > names->count)
        sink->error(sink->host,
                    "irmeter: takes the names of up to 64 arrays, one for each channel");
}

void irmeter_release(Irmeter *irmeter) { meter_destroy(irmeter->meter); }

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
}

/* Those that were sent along with it would only repeat an error in the recording, or measure a
 * response that was not written. */
static void refuse(Irmeter *irmeter, Fault fault, const Sink *sink) {
    MeterRequest *first = irmeter->requests;
    bool spoils_others = fault.array == JOB_RECORDING || first->task == TASK_DECONVOLVE;
    Text error = {0};
    text_add(&error, "irmeter: the array '%.400s' %s", first->names[fault.array].at[fault.channel],
             fault.text);
    drop_request(irmeter);
    while (irmeter->waiting && first->simultaneous && spoils_others)
        drop_request(irmeter);
    first->simultaneous = false;
    sink->error(sink->host, error.text);
}

/* Returns what is wrong with the array, or NULL. */
static const char *look_up(Irmeter *irmeter, JobArray which, int channel) {
    MeterRequest *request = irmeter->requests;
    MeterArray found = irmeter->host->find(request->names[which].at[channel]);
    MeterArray *known = &irmeter->arrays[which][channel];
    if (!found.handle)
        return irmeter->begun ? "was deleted during the work" : "does not exist";
    if (!found.samples)
        return "does not hold plain numbers";
    if (irmeter->begun && found.size != known->size)
        return "was resized during the work";
    if (which == JOB_RECORDING && found.size != known->size)
        request->simultaneous = false;
    *known = found;
    return NULL;
}

static void read_padded(void *channel, int first, int count, float *to) {
    const PaddedArray *padded = channel;
    int held = clamp_int(padded->array->size - first, 0, count);
    if (held)
        padded->host->read(padded->array, first, held, to);
    for (int n = held; n < count; n++)
        to[n] = 0;
}

static void begin_job(Irmeter *irmeter) {
    const MeterRequest *request = irmeter->requests;
    const MeterHost *host = irmeter->host;
    MeterArray *recordings = irmeter->arrays[JOB_RECORDING], *plots = irmeter->arrays[JOB_PLOT],
               *sweep = irmeter->arrays[JOB_SWEEP];
    Job job = {request->task,
               request->names[JOB_RECORDING].count,
               {{.rate = request->rate}},
               .hz = request->hz,
               {sweep, host->read, sweep->size, request->rate}};
    int longest = 0;
    for (int c = 0; c < job.channels; c++)
        longest = max_int(longest, recordings[c].size);
    for (int c = 0; c < job.channels; c++) {
        irmeter->padded[c] = (PaddedArray){host, &recordings[c]};
        job.recordings[c] = (Recording){
            &irmeter->padded[c], read_padded,
            task_reads_response(job.task) ? longest : recordings[c].size, request->rate};
    }
    for (int c = 0; c < request->names[JOB_PLOT].count; c++)
        job.plots[c] = (Plot){&plots[c], host->write, plots[c].size};
    meter_begin(irmeter->meter, &job, request->simultaneous);
    irmeter->begun = true;
}

/* Finds the first request's arrays for this turn, and gives the meter its job if it is new. */
static Fault take_up(Irmeter *irmeter) {
    const MeterRequest *request = irmeter->requests;
    for (JobArray which = 0; which < JOB_ARRAYS; which++) {
        for (int c = 0; c < request->names[which].count; c++) {
            const char *fault = look_up(irmeter, which, c);
            if (!fault && which == JOB_RECORDING && task_reads_response(request->task) &&
                irmeter->arrays[which][c].size > MAX_RESPONSE_SECONDS * request->rate)
                fault = ANALYSIS_TOO_LONG;
            if (fault)
                return (Fault){which, fault, c};
        }
    }
    if (!irmeter->begun)
        begin_job(irmeter);
    return (Fault){0};
}

bool irmeter_work(Irmeter *irmeter, const Turn *turn, const Sink *sink) {
    Fault fault = take_up(irmeter);
    if (fault.text) {
        refuse(irmeter, fault, sink);
        return false;
    }
    MeterState state;
    do
        state = meter_step(irmeter->meter);
    while (state == METER_BUSY && !turn_is_over(turn));
    if (state == METER_FAILED)
        refuse(irmeter, meter_fault(irmeter->meter), sink);
    if (state != METER_DONE)
        return false;
    for (int c = 0; c < irmeter->requests->names[JOB_PLOT].count; c++)
        irmeter->host->redraw(&irmeter->arrays[JOB_PLOT][c]);
    drop_request(irmeter);
    return true;
}

void irmeter_answer(const Irmeter *irmeter, const Sink *measures, const Sink *settings) {
    meter_send(irmeter->meter, measures, settings);
    measures->message(measures->host, "done", (Words){0});
}
