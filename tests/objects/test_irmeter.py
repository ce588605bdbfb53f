"""irmeter's measures against theory and tools/measures.py, and its queue and errors."""

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from catalogue import RATE
from measures import OCTAVE_CENTRES, echo_density, mixing_time, octave_band, t30
from patch import Patch
from rooms import ANSWER, CENTRES, JUDGED, POINTS, ask, decay, hiss, measure, room
from sounds import filtered

PLAIN = decay(1)


def remaining_db(response):
    energy = np.square(response)[::-1].cumsum()[::-1]
    return 10 * np.log10(energy / energy[0])


def thickening(seconds):
    """A decay whose echoes multiply with the square of time, to fill every sample by then."""
    share = 0.002 + (np.arange(len(PLAIN)) / (seconds * RATE)) ** 2
    response = PLAIN * (np.random.default_rng(5).random(len(PLAIN)) < share)
    response[0] = 4
    return response


def assert_refused(reading, words, results=()):
    assert len(reading.errors) == 1 and words in reading.errors[0]
    assert reading.results == list(results) and reading.settings == []


@pytest.mark.parametrize("floor_db", [-np.inf, -50])
@pytest.mark.parametrize("seconds", [0.5, 1.2, 3])
def test_t30_of_known_decays(pd, seconds, floor_db):
    decays = [decay(seconds, seed=seed) for seed in range(8)]
    times = [measure(pd, one + hiss(len(one), floor_db, 50 + index))["t30"][JUDGED]
             for index, one in enumerate(decays)]
    assert np.mean(times, axis=0) == pytest.approx(seconds, rel=0.05)


@pytest.mark.parametrize("rate", [8000, 22050, 44100, 96000, 192000])
def test_any_rate(pd, rate):
    response = decay(1, rate)
    times = measure(pd, response, rate=rate)["t30"]
    for centre, time in zip(CENTRES[2:], times[2:]):
        if centre < 0.47 * rate:
            assert time == pytest.approx(t30(response, rate, centre), rel=0.02)
        else:
            assert time == 0
    assert np.array_equal(measure(pd.using(rate=rate), response)["t30"], times)


def test_every_pd_gives_the_times_of_each_octave(every_pd):
    response = room(1.5)
    reading = measure(every_pd, response)
    assert reading.names == ANSWER and reading.settings == []
    wanted = [t30(response, RATE, centre) for centre in OCTAVE_CENTRES]
    assert reading["t30"][JUDGED] == pytest.approx(wanted, rel=0.02)


@pytest.mark.parametrize("changed", [np.pad(PLAIN, (RATE, 0)), np.pad(PLAIN, (0, RATE)),
                                     1e-25 * PLAIN, -1e30 * PLAIN],
                         ids=["late", "padded", "faint", "huge"])
def test_silence_and_level_do_not_matter(pd, changed):
    got, wanted = measure(pd, changed), measure(pd, PLAIN)
    for name in ANSWER[:-1]:
        assert got[name] == pytest.approx(wanted[name], rel=0.003)


def test_a_tail_cut_40_db_down_still_gives_t30(pd):
    whole = decay(3)
    assert measure(pd, whole[:2 * RATE])["t30"][JUDGED] == pytest.approx(
        measure(pd, whole)["t30"][JUDGED], rel=0.05)


def test_noise_that_fades_out_is_not_a_decay(pd):
    clean = decay(1, length=3)
    fade = np.minimum(np.linspace(3, 0, len(clean)), 1)
    assert measure(pd, clean + fade * hiss(len(clean), -50))["t30"][JUDGED] == pytest.approx(
        measure(pd, clean)["t30"][JUDGED], rel=0.05)


def test_a_time_that_noise_hides_is_0(pd):
    reading = measure(pd, decay(2) + hiss(3 * RATE, -25))
    assert not reading["t30"][JUDGED].any()
    assert reading["edt"][5:9] == pytest.approx(2, rel=0.1)


@pytest.mark.parametrize("name, top, bottom", [("t30", -5, -35), ("t20", -5, -25), ("edt", 0, -10)])
def test_each_time_has_its_own_span_of_a_double_slope(pd, name, top, bottom):
    response = decay(0.8, length=4) + 0.1 * decay(2.5, seed=1, length=4)
    for centre, time in zip(OCTAVE_CENTRES, measure(pd, response)[name][JUDGED]):
        curve = remaining_db(octave_band(response, RATE, centre))
        span = np.flatnonzero((curve <= min(top, -0.1)) & (curve >= bottom))
        assert time == pytest.approx(-60 / np.polyfit(span / RATE, curve[span], 1)[0], rel=0.03)


@pytest.mark.parametrize("seconds", [0.4, 3])
def test_c80(pd, seconds):
    assert measure(pd, decay(seconds))["c80"] == pytest.approx(
        10 * np.log10(10 ** (6 * 0.08 / seconds) - 1), abs=0.3)


@pytest.mark.parametrize("floor_db, length", [(-np.inf, 1.5), (-35, 2), (-np.inf, 0.5)],
                         ids=["clean", "noisy", "cut"])
@pytest.mark.parametrize("seconds", [0.5, 2])
def test_clarity_and_centre_time_by_octave(pd, seconds, floor_db, length):
    """A decaying tone in each octave, since noise would stray from theory by chance."""
    time = np.arange(round(length * seconds * RATE)) / RATE
    response = np.sin(2 * np.pi * np.outer(CENTRES, time)).sum(axis=0) * 1000 ** (-time / seconds)
    reading = measure(pd, response + hiss(len(time), floor_db))
    for name, early in ("c50s", 0.05), ("c80s", 0.08):
        assert reading[name][JUDGED] == pytest.approx(
            10 * np.log10(1e6 ** (early / seconds) - 1), abs=0.5)
    assert reading["ts"][JUDGED] == pytest.approx(1000 * seconds / np.log(1e6), abs=3)


def test_an_octave_that_the_rate_lacks_has_no_clarity(pd):
    reading = measure(pd, decay(1, 8000), rate=8000)
    for name in ("c50s", "c80s", "ts"):
        assert reading[name][:7].all() and not reading[name][7:].any()


@pytest.mark.parametrize("rate", [8000, 44100])
@pytest.mark.parametrize("direct_db", [-12, 0, 30])
def test_direct(pd, direct_db, rate):
    tail = decay(1, rate, length=4)
    click = np.linalg.norm(tail) * 10 ** (direct_db / 20)
    response = np.concatenate([np.zeros(500), [click], np.zeros(rate // 250), tail])
    reading = measure(pd, response + hiss(len(response), -30), rate=rate)
    assert reading["direct"] == pytest.approx(direct_db, abs=0.2)


@pytest.mark.parametrize("seconds", [0.08, 0.3])
def test_mixing(pd, seconds):
    response = thickening(seconds)
    assert measure(pd, response)["mixing"] == pytest.approx(mixing_time(response, RATE), abs=4)


@pytest.mark.parametrize("words, centre", [("", None), ("250", 250), ("3500", 4000)])
def test_curve(pd, words, centre):
    response = np.pad(room(1), (RATE // 4, 0))
    reading = measure(pd, response, f"curve plot {words}")
    audible = sosfilt(np.tile(butter(2, 20, "highpass", fs=RATE, output="sos"), (2, 1)), response)
    curve = remaining_db(octave_band(response, RATE, centre) if centre else audible)
    wanted = curve[np.arange(POINTS) * len(response) // POINTS]
    assert reading.results == ["done"]
    assert reading.plot[wanted > -50] == pytest.approx(wanted[wanted > -50], abs=0.5)


def test_an_offset_does_not_hold_the_curve_up(pd):
    clean, offset = (measure(pd, PLAIN + dc, "curve plot").plot for dc in (0, 0.01 * PLAIN.max()))
    assert offset[clean > -40] == pytest.approx(clean[clean > -40], abs=0.5)


def test_the_curve_goes_straight_on_under_the_noise(pd):
    plot = measure(pd, PLAIN + hiss(len(PLAIN), -45), "curve plot").plot
    assert plot == pytest.approx(-90 * np.arange(POINTS) / POINTS, abs=2)


def test_density(pd):
    response = thickening(0.4)
    plot = measure(pd, response, "density plot").plot
    wanted = np.interp(1500 * np.arange(POINTS) / POINTS, *echo_density(response, RATE))
    assert plot[2:-2] == pytest.approx(wanted[2:-2], abs=0.06)
    assert plot[2] < 0.1 and plot[100:].mean() == pytest.approx(1, abs=0.03)


BAD = {"is silent": np.zeros(RATE), "too short": PLAIN[:2000], "over a minute": np.ones(61 * 4000),
       "NaN": np.append(PLAIN, np.nan), "infinity": np.append(np.inf, PLAIN)}


@pytest.mark.parametrize("fault", BAD)
def test_a_bad_array_gets_one_error_for_all_that_was_asked_at_once(every_pd, fault):
    rate = 4000 if "minute" in fault else 0
    assert_refused(ask(every_pd, BAD[fault], f"samplerate {rate}", "bang", "curve plot", "match"),
                   fault)


def test_an_emptied_array_is_silent(pd):
    """Pd keeps one point in it."""
    later = [(1, "room resize 0"), (2, "room const 0"), (3, "meter bang")]
    assert_refused(ask(pd, PLAIN, later=later), "is silent")


@pytest.mark.parametrize("messages, words", [
    (["set nowhere", "bang"], "'nowhere' does not exist"), (["curve nowhere"], "'nowhere' does"),
    (["density room"], "name another"), (["curve"], "takes"), (["density plot 1"], "takes"),
    (["set 1"], "takes"), (["samplerate nan"], "takes"), (["match 1"], "takes"),
    (["reverse"], "no such message")])
def test_a_bad_request_gets_one_error(pd, messages, words):
    assert_refused(ask(pd, PLAIN, *messages), words)


def test_it_needs_a_name_and_set_gives_one(pd):
    assert_refused(ask(pd, PLAIN, "bang", box="halls/irmeter"), "no array")
    assert ask(pd, PLAIN, "set room", "bang", box="halls/irmeter").names == ANSWER


def test_steady_noise_cannot_be_matched(pd):
    assert_refused(ask(pd, hiss(RATE, 0), "match"), "no decay")


def test_a_poor_match_is_sent_with_a_remark(pd):
    good = measure(pd, room(1), "match")
    poor = measure(pd, filtered(PLAIN, 150) + hiss(len(PLAIN), -40), "match")
    assert good.remarks == []
    assert len(poor.remarks) == 1 and "the match is poor: " in poor.remarks[0]
    assert poor["bands"].all()


@pytest.mark.parametrize("array", ["room", "plot"])
@pytest.mark.parametrize("change, words", [("{} resize 10", "resized"),
                                           ("{} resize 500000", "resized"),
                                           ("pd-inner clear", "deleted")])
def test_an_array_changed_during_the_work(pd, array, change, words):
    doomed = [array] if words == "deleted" else []
    reading = ask(pd, decay(4), "curve plot", later=[(3, change.format(array))], doomed=doomed)
    assert_refused(reading, f"'{array}' was {words}")


def test_it_can_be_deleted_during_the_work(every_pd):
    reading = ask(every_pd, decay(4), "match", "bang", later=[(3, "pd-inner clear")],
                  doomed=["meter"])
    assert reading.errors == reading.results == []


def test_its_answer_can_delete_it_while_a_request_waits(every_pd):
    """Through a [delay 0], since Pd does not survive losing a cord that it is sending along."""
    patch, inner = Patch(), Patch()
    meter = inner.chain("receive meter", "halls/irmeter room")
    inner.connect(meter, inner.add("send answer"), outlet=1)
    patch.subpatch(inner)
    patch.add("table room 9000")
    patch.chain("receive answer", "print info")
    patch.chain("receive answer", "trigger bang", "delay 0", patch.message("; pd-inner clear"))
    patch.at_block(0, ["room const 1", "meter bang", "meter bang"])
    result = every_pd.run(patch, 10)
    assert result.errors == [] and [line.split()[0] for line in result.info] == ANSWER


def test_requests_wait_in_turn_and_outlive_a_refused_one(pd):
    reading = ask(pd, PLAIN, "bang", "curve nowhere", "match", "curve plot", "samplerate 24000",
                  "bang")
    assert len(reading.errors) == 1
    assert reading.names == [*ANSWER, *ANSWER, "done", *ANSWER]
    assert reading.results[:len(ANSWER)] == reading.results[len(ANSWER):2 * len(ANSWER)]
    assert np.array_equal(reading.plot, measure(pd, PLAIN, "curve plot").plot)
    assert float(reading.results[-len(ANSWER)].split()[7]) == pytest.approx(2, rel=0.05)


def test_32_requests_may_wait(pd):
    assert_refused(ask(pd, PLAIN, *["curve plot"] * 33), "32 requests", ["done"] * 32)
