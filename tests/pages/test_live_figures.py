"""Every number that a live figure draws or prints, against the package, over the whole range of its controls."""

import itertools
import json
import math

import numpy as np
import pytest
import readouts
from numpy.testing import assert_allclose
from readouts import READ, assert_printed, assert_shows

import coea
from coea import live
from coea.plots._controls import CONTROLS

pytestmark = pytest.mark.browser

MOVE = """(element, places) => {
    for (const [name, place] of Object.entries(places)) {
        const inputs = element.shadowRoot.querySelectorAll(`[name=${name}]`);
        if (inputs[0].type === "radio") inputs[place].checked = true;
        else inputs[0].value = place;
    }
    element.shadowRoot.querySelector("input").dispatchEvent(new Event("input", { bubbles: true }));
    if (/NaN|Infinity|undefined/.test(element.shadowRoot.innerHTML)) throw new Error("a mark has no place");
    return JSON.stringify(element.data);
}"""


@pytest.fixture
def show(watch, tmp_path):
    def open_figure(name):
        file = tmp_path / "figure.html"
        file.write_text(f'<meta charset="utf-8">{getattr(live, name)()._repr_html_()}', encoding="utf-8")
        page = watch(tmp_path.as_uri(), 1000)
        page.goto(file.as_uri())
        return page.query_selector("coea-live")

    return open_figure


def settings(figure, name):
    """Move through every setting, giving its values and the figure's data. The seeds take turns."""
    controls = CONTROLS[name]
    keys = [key for key in controls if key != "seed"]
    for count, places in enumerate(itertools.product(*(range(len(controls[key].values)) for key in keys))):
        places = dict(zip(keys, places, strict=True))
        if "seed" in controls:
            places["seed"] = count % len(controls["seed"].values)
        values = {key: controls[key].values[place] for key, place in places.items()}
        yield values, json.loads(figure.evaluate(MOVE, places), parse_int=float)


def assert_curves(data, verdict):
    cases = next(part.cases for part in verdict.parts if "horizontal" not in part.name)
    x, y, log10, y_moves = (column.to_numpy() for column in (cases.x, cases.y, cases.log10_value, cases.mover == "y"))
    assert data["curves"][0]["gap"] == (x - y).max()
    for curve in data["curves"]:
        chosen = y_moves & (x - y == curve["gap"])
        assert_allclose(curve["points"], np.c_[x[chosen], log10[chosen]], rtol=1e-9, atol=1e-12)
    assert_allclose([data["worst"]["log10"], data["bound"]], [verdict.log10_value, verdict.log10_bound], 1e-9, 1e-12)


def test_a_run_is_the_packages_own(show):
    figure = show("run")
    for values, data in settings(figure, "run"):
        path = readouts.run_path(**values)
        assert data["path"] == path.tolist(), values
        assert data["distances"] == (200 - path.sum(axis=1)).tolist()
        assert_shows(figure, "run", values)


def test_the_race_is_algorithm_2(show):
    figure, events = show("race"), set()
    steps = f"""element => Array.from({{ length: 80 }}, () => {{
        const seen = [element.data.now.offspring.join(), ({READ})(element)];
        element.shadowRoot.querySelector("#step").click();
        return seen;
    }})"""
    for values, _ in settings(figure, "race"):
        generations = readouts.race_generations(**values)
        for (offspring, printed), (brood, expected) in zip(figure.evaluate(steps), generations, strict=False):
            assert offspring == ",".join(map(str, brood)), values
            assert_printed(printed, expected)
            events.add(printed.get("event"))
    assert events == {None, "a miss", "caught up", "the optimum"}


def test_the_race_pauses_at_a_costly_miss_and_steps_back(show):
    figure = show("race")
    clock = figure.owner_frame().page.clock
    clock.install(time=0)
    clock.pause_at(1000)
    said = [said for _, said in readouts.race_generations(**readouts.first_values("race"))]
    miss, recovery = [each for each in said if "event" in each][:2]
    assert recovery["way"] == "lost" and recovery["change"] >= 5 and recovery["waited"] >= 20
    before, after = said[miss["t"] - 2], said[miss["t"]]
    presses = [("play", miss), ("back", before), ("step", miss), ("step", after), ("play", recovery)]
    for button, expected in [*presses, ("restart", said[0]), ("back", said[0])]:
        figure.query_selector(f"#{button}").click()
        clock.run_for(60_000)
        assert_printed(figure.evaluate(READ), expected)


@pytest.mark.parametrize("name", live.__all__)
def test_a_figure_fits_a_phone_and_fills_a_projector(show, name):
    def height_of_a_label():
        # A new width is drawn a frame later, which replaces the labels.
        page.wait_for_function("figure => figure.drawnWidth === figure.panelWidth()", arg=figure)
        return figure.query_selector("text").bounding_box()["height"]

    figure = show(name)
    page = figure.owner_frame().page
    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("figure => figure.offsetHeight < 720", arg=figure)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.set_viewport_size({"width": 1280, "height": 720})
    figure.query_selector("#enlarge").click()
    assert height_of_a_label() > 18
    assert figure.query_selector("dialog").evaluate("box => box.scrollHeight <= box.clientHeight")
    page.keyboard.press("Escape")
    assert height_of_a_label() < 18


def test_the_seeds_slider_is_no_longer_than_lambdas(show):
    figure = show("run")
    for width in (390, 600, 700, 800, 1000):
        figure.owner_frame().page.set_viewport_size({"width": width, "height": 800})
        lam, seed = (figure.query_selector(f"[name={name}]").bounding_box()["width"] for name in ("lam", "seed"))
        assert seed < 1.1 * lam


def test_a_steep_curve_is_no_sliver(show):
    figure, values = show("crossing"), {"lam": 10**15, "eps": 0.05}
    figure.evaluate(MOVE, {key: CONTROLS["crossing"][key].values.index(value) for key, value in values.items()})
    frame = figure.query_selector("figure:last-child .frame")
    left, top, wide, tall = (float(frame.get_attribute(key)) for key in ("x", "y", "width", "height"))
    points = (point.split(",") for point in figure.query_selector(".exact0").get_attribute("points").split())
    seen = [float(x) for x, y in points if float(x) >= left and float(y) <= top + tall]
    assert np.ptp(seen) > wide / 2


def test_a_link_opens_a_figure_at_its_values(show):
    figure = show("crossing")
    page = figure.owner_frame().page
    values = {"lam": 10**47, "chi": 0.2, "eps": 0.5}
    figure.evaluate(MOVE, {key: CONTROLS["crossing"][key].values.index(value) for key, value in values.items()})
    with page.expect_navigation():
        figure.query_selector("a").click()
    assert_shows(page.locator("coea-live"), "crossing", values)
    page.goto(page.url.replace("eps=0.5", "eps=<b>"))
    assert_shows(page.locator("coea-live"), "crossing", values | {"eps": 0.1})


def test_crossing_is_lemma_7(show):
    figure = show("crossing")
    for values, data in settings(figure, "crossing"):
        verdict = readouts.check("lemma7", **values)
        assert_curves(data, verdict)
        assert {key: data["worst"][key] for key in verdict.witness} == verdict.witness
        gains, log10s = np.transpose(data["bars"])
        ones = verdict.witness["y"]
        chances = coea.mutation_law(1000, ones, values["chi"])[ones + gains.astype(int)]
        assert_allclose(10**log10s, float(values["lam"]) * chances, rtol=1e-9)
        assert_shows(figure, "crossing", values)


def test_escape_is_lemma_9(show):
    figure = show("escape")
    for values, data in settings(figure, "escape"):
        lam, chi, x = values.values()
        assert_curves(data, readouts.check("lemma9", lam=lam, chi=chi))
        law = coea.survivor_law(coea.CoEA(lam, chi), coea.Diagonal(1000), x, x, "y").set_index("y").probability
        gains, log10s = np.transpose(data["bars"])
        # The package cuts the law where less than 10^-30 is left.
        assert_allclose(10**log10s, law.reindex(x + gains.astype(int), fill_value=0), rtol=1e-9, atol=1e-30)
        assert data["beyond"] == math.floor(readouts.width(lam, chi)) + 1
        assert_shows(figure, "escape", values)


def test_drift_is_the_packages_field(show):
    figure = show("drift")
    for values, data in settings(figure, "drift"):
        field = coea.drift_field(coea.EA(**values), coea.Diagonal(64))
        x, y, *steps = np.transpose(data["arrows"])
        assert_allclose(steps, field[:, x.astype(int), y.astype(int)], atol=1e-9)
        for curve in data["curves"]:
            x, drifts = np.transpose(curve["points"])
            assert_allclose(drifts, field.sum(axis=0)[x.astype(int), (x + curve["offset"]).astype(int)], atol=1e-9)
        assert_shows(figure, "drift", values)


def test_the_marks_are_where_the_axes_say(show):
    panel = show("crossing").query_selector("figure:last-child > svg")
    texts = {text.text_content(): text for text in panel.query_selector_all("text")}
    across = np.polyfit([float(texts[label].get_attribute("x")) for label in ("200", "800")], [200, 800], 1)
    # A label's baseline is four pixels below its tick.
    up = np.polyfit([float(texts[label].get_attribute("y")) - 4 for label in ("0.2", "0.8")], [0.2, 0.8], 1)

    def end_of(selector):
        x, y = map(float, panel.query_selector(selector).get_attribute("points").split()[-1].split(","))
        return np.polyval(across, x), np.polyval(up, y)

    verdict = coea.check("lemma7")
    assert_allclose(end_of(".exact0"), [verdict.witness["x"], verdict.value], rtol=0.002)
    assert_allclose(end_of(".bound"), [verdict.witness["x"], verdict.bound], rtol=0.002)
