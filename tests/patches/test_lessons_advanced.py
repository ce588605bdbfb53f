"""Lessons 13 to 16 show what theory says, and the numbers in their texts and answers are true."""

import numpy as np
import pytest

import audiofile
from lesson import take_step, watching

SOUND = 343  # m/s


def db(ratio):
    return 20 * np.log10(ratio)


@pytest.mark.parametrize("name", ["13-waveguides", "14-measuring", "15-convolution",
                                  "16-headphones", "17-abx"])
def test_it_sounds_after_one_click_and_falls_silent_for_the_next_lesson(every_pd, name):
    student = watching(name)
    student.wait(1500)
    student.do("$0-ui-play bang", 3000)
    student.do("halls-lesson-in-front 1", 600)
    before, playing, after = np.split(student.record(every_pd, student.ms), [72000, 220800], axis=1)
    assert not before.any() and not after.any()
    assert 0.03 < abs(playing).max() < 0.5


@pytest.mark.parametrize("name, array, sliders, action", [
    ("13-waveguides", "wave", "Y1 Y2 Y3 Y4 decay", "dump"),
    ("14-measuring", "curve", "decay bass treble hiss sweep band", "measure"),
    ("15-convolution", "colour", "seconds fall mix side grains grain pitch spread",
     "response cloud")])
def test_reset_mends_what_impatient_hands_have_done(pd, name, array, sliders, action):
    student, chance = watching(name, arrays=[array]), np.random.default_rng(1)
    first = student.do(f"$0-set {action}", 7000)
    for _ in range(60):
        student.do(f"$0-ui-{chance.choice(sliders.split())} {chance.integers(5) / 4}", 5)
        student.do(f"$0-set {action}", chance.choice([5, 30, 200, 700, 3300]))
    student.do("$0-ui-reset bang")
    last = student.do(f"$0-set {action}", 7000)
    assert student.run(pd) == []
    assert np.ptp(first.shown(array)) > 0.5
    assert last.shown(array).clip(-70) == pytest.approx(first.shown(array).clip(-70), abs=0.1)


def scattering(admittances):
    return 2 * np.array(admittances) / sum(admittances) - np.eye(len(admittances))


@pytest.mark.parametrize("rate", [44100, 48000])
def test_the_junction_scatters_as_the_steps_and_answers_say(every_pd, rate):
    student = watching("13-waveguides", "back", "on")
    seen = [student.wait(600), *(take_step(student, number, 600) for number in (1, 2, 3))]
    student.do("$0-ui-reset bang")
    seen += [student.do("$0-set Y2 2, Y3 4", 600), student.do("$0-set Y1 7, decay 0.5", 600)]
    assert student.run(every_pd.using(rate=rate)) == []
    tubes = [(1, 1, 1, 1), (3, 1, 1, 1), (9, 1, 1, 1), (0.1, 1, 1, 1), (1, 2, 4, 1), (7, 2, 4, 1)]
    for look, admittances in zip(seen, tubes):
        assert [look.shown("back"), look.shown("on")] == pytest.approx(
            scattering(admittances)[:2, 0], abs=0.01)


def test_the_plot_shows_the_waves_in_four_tubes(pd):
    student = watching("13-waveguides", arrays=["wave"])
    look = take_step(student, 2, 1000)
    assert student.run(pd) == []
    lengths, count = np.rint(np.array([25, 37.1, 43.3, 59.7]) * 48).astype(int), 4800
    arriving = np.zeros((4, 2 * count))
    arriving[0, lengths[0]] = 1
    for now in range(count):
        arriving[range(4), now + lengths] += scattering([9, 1, 1, 1]) @ arriving[:, now]
    heard = arriving.sum(0)[:count] * 10 ** (-3 * np.arange(count) / 48000 / 2)
    drawn = look.shown("wave")[:140] * 2 / 1.2  # up to 100 ms, as the axes are labelled
    points, echoes = np.flatnonzero(abs(drawn) > 0.01), np.flatnonzero(heard)
    assert drawn[points] == pytest.approx(heard[echoes].clip(-2, 2), abs=0.01)
    assert points * 200 / 254 - 10 == pytest.approx(echoes / 48, abs=1)


def test_a_thin_tube_holds_the_density_back(pd):
    student = watching("13-waveguides", arrays=["density"])
    equal, thin = student.wait(2000), take_step(student, 3, 2000)
    assert student.run(pd) == []
    assert thin.shown("density").mean() < 0.6 * equal.shown("density").mean()


MEASURES = "t30-low", "t30-mid", "t30-high", "range"


def times(look):
    return [look.shown(name) for name in MEASURES[:3]]


def test_the_sweep_finds_the_rooms_decay_times(every_pd):
    student = watching("14-measuring", *MEASURES)
    first, bright, hissing = (take_step(student, number, 7000) for number in (1, 2, 3))
    assert student.run(every_pd) == []
    assert times(first) == pytest.approx([1.8, 1.2, 0.6], rel=0.05)
    assert times(bright) == pytest.approx([1.8, 1.2, 1.2], rel=0.05)
    assert times(hissing) == pytest.approx([1.8, 1.2, 1.2], rel=0.1)
    assert bright.shown("range") - hissing.shown("range") == pytest.approx(45, abs=2)


def test_each_band_of_the_relief_falls_at_its_own_rate(pd):
    student = watching("14-measuring", arrays=["curve"])
    take_step(student, 1, 7000)
    decays = {125: 1.8, 1000: 1.2, 8000: 0.6}
    seen = [student.do(f"$0-set band {hertz}") for hertz in decays]
    assert student.run(pd) == []
    for look, decay in zip(seen, decays.values()):
        fall = look.shown("curve") - look.shown("curve")[0]
        span = (fall < -5) & (fall > -35)
        slope = np.polyfit(np.linspace(0, 2, 255)[span], fall[span], 1)[0]
        assert -60 / slope == pytest.approx(decay, rel=0.15)


def test_four_times_the_sweep_lowers_the_shelf_of_hiss_by_6_db(pd):
    student = watching("14-measuring", "range", arrays=["curve"])
    short = student.do("$0-set band 8000, hiss -50, sweep 2, measure", 6000)
    long = student.do("$0-set sweep 8, measure", 12500)
    assert student.run(pd) == []
    assert [short.shown("range"), long.shown("range")] == pytest.approx([32, 38], abs=1)
    shelf = slice(127, 230)
    assert (short.shown("curve") - long.shown("curve"))[shelf] == pytest.approx(db(2), abs=0.7)
    left = 10 * np.log10(1 - np.arange(255) / 255)  # of steady noise
    assert np.ptp((short.shown("curve") - left)[shelf]) < 1


def test_a_sweep_is_given_up_when_the_room_changes(pd):
    student = watching("14-measuring", *MEASURES)
    take_step(student, 1, 1000)
    spoilt = student.do("$0-set decay 0.8", 7000)
    again = student.do("$0-ui-measure bang", 7000)
    assert student.run(pd) == []
    assert [spoilt.shown(name) for name in MEASURES] == [0, 0, 0, 0]
    assert again.shown("t30-mid") == pytest.approx(0.8, rel=0.05)


def test_reset_clears_the_measures_and_asks_for_new_ones(pd):
    student = watching("14-measuring", "status", *MEASURES)
    measured, cleared = take_step(student, 1, 7000), student.do("$0-ui-reset bang")
    assert student.run(pd) == []
    assert all(measured.shown(name) for name in MEASURES)
    assert not any(cleared.shown(name) for name in MEASURES)
    assert cleared.shown("status").startswith("Press measure")


WRITTEN = 2500  # ms, for a response to be made and drawn


def test_it_says_so_until_the_last_response_asked_for_is_drawn(pd):
    student = watching("15-convolution", "status")
    student.wait(WRITTEN)
    student.do("$0-set response cloud")
    seen = [student.do("$0-set grain 40"), *(student.wait(100) for _ in range(60))]
    assert student.run(pd) == []
    labels = [look.shown("status") for look in seen]
    assert labels == sorted(labels) and set(labels) == {"Working", "empty"}


def test_noise_falls_as_asked_and_is_then_cut(every_pd):
    student = watching("15-convolution", arrays=["level", "colour"])
    student.wait(WRITTEN)
    look = student.do("$0-set seconds 1.5, fall 30", WRITTEN)
    assert student.run(every_pd) == []
    assert look.shown("level")[:127] == pytest.approx(-60 * np.arange(127) * 3 / 255 / 3, abs=0.5)
    assert (look.shown("level")[129:] == -80).all()
    thirds = look.shown("colour")[4::17][5:]  # every other one, from 250 Hz
    assert np.polyfit(np.arange(len(thirds)) * 2, thirds, 1)[0] == pytest.approx(1, abs=0.1)


def test_a_reversed_room_is_loudest_at_its_end_and_keeps_its_colour(pd):
    def response(reverse):
        student = watching("15-convolution", arrays=["level"])
        look = student.do(f"$0-set response room, seconds 1.2, mix 1, reverse {reverse}",
                          2 * WRITTEN)
        impulse, port = np.eye(1, round(1.5 * pd.rate)), (student.box("^halls/convolve~"), 0)
        result = student.render(pd, impulse, inputs=[port], outputs=[port],
                                settle=student.ms / 1000)
        return result.audio[0], look.shown("level")

    (forwards, drawn), (backwards, turned) = response(0), response(1)
    assert [abs(forwards).argmax(), abs(backwards).argmax()] == [0, 1.2 * pd.rate - 1]
    assert [drawn.argmax() * 3 / 255, turned.argmax() * 3 / 255] == pytest.approx([0, 1.2], abs=.02)
    first, second = abs(np.fft.rfft([forwards, backwards]))
    assert abs(first - second).max() < 0.001 * first.max()


def test_a_file_is_heard_and_drawn_until_another_response_is_chosen(pd, tmp_path):
    time = np.arange(2 * 44100) / 44100
    room = np.random.default_rng(1).uniform(-0.5, 0.5, (2, len(time))) * 1000 ** (-time / 4)
    audiofile.write(tmp_path / "room.wav", room, 44100)
    student = watching("15-convolution", "state", arrays=["level"])
    student.wait(WRITTEN)
    opened = student.do(f"$0-response-file symbol {tmp_path}/room.wav", 2 * WRITTEN)
    heard = student.do("$0-set dump", 100)
    noise = student.do("$0-set response noise", WRITTEN)
    later = student.do("$0-set dump", 100)
    assert student.run(pd) == []
    assert "room.wav" in "".join(heard["state"]) and "room.wav" not in "".join(later["state"])
    seconds = np.arange(160) * 3 / 255
    for look, slope in (opened, -15), (noise, -30):
        assert np.polyfit(seconds, look.shown("level")[:160], 1)[0] == pytest.approx(slope, abs=1)


def test_the_rooms_echoes_crowd_with_the_square_of_time(pd):
    student = watching("15-convolution", arrays=["left"])
    look = take_step(student, 1, 2 * WRITTEN)
    assert student.run(pd) == []
    for seconds in 0.2, 0.5:
        images = 4 / 3 * np.pi * SOUND ** 3 * ((seconds + 0.02) ** 3 - 0.02 ** 3) / 25 ** 3
        found = np.count_nonzero(look.shown("left")[:round(seconds * pd.rate)])
        assert found == pytest.approx(images, abs=3 * np.sqrt(images))


@pytest.mark.parametrize("ms, least, most", [(4, 0, 6), (40, 17, 19)])
def test_a_cloud_passes_the_band_of_its_grains(pd, ms, least, most):
    student = watching("15-convolution", arrays=["left", "colour"])
    look = student.do(f"$0-set response cloud, spread 0, grain {ms}", 2 * WRITTEN)
    assert student.run(pd) == []
    power = abs(np.fft.rfft(look.shown("left"))) ** 2
    offset = abs(np.fft.rfftfreq(len(look.shown("left")), 1 / pd.rate) - 1000)
    assert power[offset < 2000 / ms].sum() > 0.99 * power.sum() > power[offset < 1000 / ms].sum()
    under = look.shown("colour").max() - look.shown("colour")[[132, 149]]  # 800 and 1250 Hz
    assert least < under.min() and under.max() < most


@pytest.mark.parametrize("rate", [44100, 48000])
def test_the_ears_differ_as_on_a_round_head(every_pd, rate):
    student = watching("16-headphones", "sooner", "louder")
    seen = {azimuth: student.do(f"$0-set azimuth {azimuth}", 600) for azimuth in (0, 30, 90, -90)}
    behind = student.do("$0-set azimuth 150", 600)
    assert student.run(every_pd.using(rate=rate)) == []
    for azimuth, look in seen.items():
        sine = np.sin(np.radians(azimuth))
        assert look.shown("sooner") == pytest.approx(3000 * 0.0875 * sine / SOUND, abs=0.06)
        assert look.shown("louder") * sine >= 8 * sine ** 2
    answers = [look.shown("sooner") for look in (seen[30], seen[90], behind)]
    assert answers == pytest.approx([0.35, 0.75, 0.29], abs=0.02)


def test_the_balance_follows_the_critical_distance(pd):
    student = watching("16-headphones", "balance", "critical")
    student.wait(1000)
    seen = [take_step(student, number, 2000) for number in (1, 2, 3)]
    seen += [student.do("$0-set distance 6.3", 2000),
             student.do("$0-set absorption 0.2, distance 3.2", 2000)]
    assert student.run(pd) == []
    surface = 2 * (22 * 26 + 22 * 9 + 26 * 9)
    for look, (metres, share) in zip(seen, [(2, 0.2), (8, 0.2), (8, 0.5), (6.3, 0.5), (3.2, 0.2)]):
        critical = np.sqrt(share * surface / (16 * np.pi * (1 - share)))
        assert look.shown("critical") == pytest.approx(critical, rel=0.001)
        assert look.shown("balance") == pytest.approx(db(critical / metres), abs=1)
    assert np.diff([look.shown("balance") for look in seen[:3]]) == pytest.approx([-12, 6], abs=0.5)


def test_the_slider_of_absorption_softens_every_wall(pd):
    student = watching("16-headphones", "balance")
    before, after = student.wait(2500), student.do("$0-ui-absorption 1", 2000)
    assert student.run(pd) == []
    assert after.shown("balance") - before.shown("balance") == pytest.approx(6, abs=0.5)
