#include "dsp/rooms/irmeter/findings.h"

#include "dsp/base/numeric.h"

static void send_number(const Sink *sink, const char *name, double number) {
    Word word = word_number(round(100 * number) / 100);
    sink->message(sink->host, name, (Words){&word, 1});
}

Findings findings_join(Findings earlier, Findings next) {
    Findings joined = earlier.splice_seconds > 0 || earlier.slip.hz > 0 ? earlier : next;
    joined.latency_ms = at_most(earlier.latency_ms, next.latency_ms);
    joined.peak_db = at_least(earlier.peak_db, next.peak_db);
    joined.range_db = at_most(earlier.range_db, next.range_db);
    return joined;
}

void findings_send(Findings findings, const Sink *sink) {
    send_number(sink, "latency", findings.latency_ms);
    send_number(sink, "peak", findings.peak_db);
    send_number(sink, "range", findings.range_db);
    Text why = {0};
    if (findings.splice_seconds > 0)
        text_add(&why, "irmeter: the recording has a dropout or a loud click at %.2f s",
                 findings.splice_seconds);
    else if (findings.slip.hz > 0)
        text_add(&why,
                 "irmeter: the sweep seems to have had a dropout: "
                 "above about %.0f Hz it arrives %.0f ms %s",
                 findings.slip.hz, fabs(findings.slip.ms),
                 findings.slip.ms > 0 ? "later" : "earlier");
    if (!why.length)
        return;
    if (findings.dropout_in)
        text_add(&why, " in channel %d", findings.dropout_in);
    text_add(&why, ", so the response may be wrong; raise Pd's audio delay and sweep again");
    sink->print(sink->host, why.text);
    sink->message(sink->host, "dropout", (Words){0});
}
