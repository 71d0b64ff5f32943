"""The widgets' logic, and their controls driven from Python, with no browser."""

import json
from decimal import Decimal
from fractions import Fraction

import ipywidgets as w
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seqalloc import (
    Instance,
    InstanceError,
    advise,
    beat_the_solver,
    draft_room,
    example,
    explore,
    save,
)
from seqalloc._explore import edits
from seqalloc._explore.game import Game, score, verdict
from seqalloc._explore.live import LiveDraft, counsel, settled, undo
from seqalloc._explore.search import intended
from seqalloc._model.examples import league


def parts(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from parts(child)


def control(widget, label):
    return next(part for part in parts(widget) if getattr(part, "description", "") == label)


def press(widget, *labels):
    for label in labels:
        control(widget, label).click()


def shown(widget):
    return " ".join(part.value for part in parts(widget) if isinstance(part, w.HTML))


names = st.one_of(st.integers(-2, 12), st.text('ab12 ,="\\\n-é', max_size=4))
numbers = st.one_of(
    st.integers(0, 2**80),
    st.fractions(0, 9),
    st.floats(0, 1e9),
    st.decimals(0, 9, places=3),
)


@given(st.lists(names, min_size=1, max_size=5, unique=True), st.data())
def test_text_that_is_left_alone_changes_nothing(pool, data):
    ranking = data.draw(st.lists(st.sampled_from(pool), min_size=1, unique=True))
    policy = data.draw(st.lists(st.sampled_from(pool), min_size=1))
    agent, worth = pool[0], {item: data.draw(numbers) for item in pool}
    game = Instance(dict.fromkeys(pool, ranking), policy, items=pool, utilities={agent: worth})
    assert edits.with_policy(game, edits.policy_text(game)) == game
    assert edits.with_ranking(game, agent, edits.ranking_text(game, agent)) == game
    assert edits.with_utilities(game, agent, edits.utilities_text(game, agent)) == game


@pytest.mark.parametrize(
    ("label", "line", "message"),
    [
        ("Policy", "1324", "Unknown agent"),
        ("Policy", "", "no turns"),
        ("Policy", "snake 1000000000", "Too many turns"),
        ("Policy", "snak 2", "Did you mean"),
        ("Ranking", "a, b, a", "appears twice"),
        ("Ranking", 'a, "b', "double quotes"),
        ("Ranking", "a, <b>", "&lt;b&gt;"),
        ("Utilities", "a=NaN", "finite number"),
        ("Utilities", "a=1e999999999", "finite number"),
        ("Utilities", "a=1/0", "not a number"),
        ("Utilities", "a=2,5", "Cannot read"),
        ("Utilities", "a=1, a=2", "two utilities"),
        ("Utilities", "3 2 1", "each of the 5"),
    ],
)
def test_a_bad_edit_says_why_and_keeps_the_state(label, line, message):
    explorer = explore()
    control(explorer, label).value = line
    assert message in explorer.message.value
    assert explorer.instance == example() and control(explorer, label).value == line


def test_edits_are_read_back_and_reset():
    explorer = explore()
    control(explorer, "of agent").value = 2
    control(explorer, "Ranking").value = "a b c d e"
    control(explorer, "Utilities").value = "a=10.5, b=1/2"
    press(explorer, "Snake")
    assert explorer.instance == Instance(
        {1: "abcde", 2: "abcde", 3: "ebdca"},
        "123321",
        utilities={1: [Decimal("10.5"), Fraction(1, 2), 3, 2, 1]},
    )
    press(explorer, "Reset")
    assert explorer.instance == example() and control(explorer, "Policy").value == "1, 3, 2, 2, 1"


def test_a_menu_springs_back_from_an_agent_with_impossible_limits():
    explorer = explore(example().replace(categories={"a": "x"}, limits={2: {"x": (1, 1)}}))
    control(explorer, "Agent").value = 2
    assert "cannot be met" in explorer.message.value and control(explorer, "Agent").value == 1


@pytest.mark.parametrize("widget", [explore, beat_the_solver, draft_room])
def test_every_widget_has_a_still_picture_and_checks_its_arguments(widget):
    bundle = widget(example())._repr_mimebundle_()
    assert "application/vnd.jupyter.widget-view+json" in bundle
    assert f"{widget.__name__}(" in bundle["text/html"] and "<table" in bundle["text/html"]
    with pytest.raises(InstanceError, match="Unknown agent"):
        widget(example(), "Zed")
    with pytest.raises(InstanceError, match="time_limit"):
        widget(example(), time_limit=-1)
    with pytest.raises(InstanceError, match="Expected an Instance"):
        widget({1: "ab"})


@pytest.mark.parametrize("widget", [explore, beat_the_solver, draft_room])
def test_an_unproved_answer_says_so(widget):
    assert "not proved" in shown(widget(league(6, 30, 180), 3, time_limit=0)).lower()
    assert "not proved" not in shown(widget(example())).lower()


def endings(game):
    """Every finished game that can follow."""
    if not game.offered:
        return [game]
    ends = [end for item in game.offered for end in endings(game.take(item))]
    assert game.reach.utility == max(end.total for end in ends)
    return ends


@pytest.mark.parametrize("seed", range(6))
def test_within_reach_is_the_best_of_all_endings(seed):
    draft = league(3, 3, 7, noise=1, seed=seed).replace(capacities={"g1": 2, "g2": 0})
    ends = endings(Game.of(draft, seed % 3 + 1, None))
    assert {verdict(end)[3:14] for end in ends} == {"You matched", "The solver "}


def test_a_solver_out_of_time_can_be_beaten():
    hurried = Game.of(league(6, 8, 60), 3, time_limit=0)
    game = hurried
    for item in Game.of(hurried.instance, 3, time_limit=None).target.bundle:
        game = game.take(item)
    assert "You beat the solver" in score(game) and "Nobody" not in score(game)


def test_the_game_refuses_a_pick_that_dooms_a_minimum():
    challenge = beat_the_solver(example().replace(categories={"b": "x"}, limits={1: {"x": (1, 1)}}))
    press(challenge, "a · 5")
    assert "cannot be met" in challenge.message.value and challenge.history == ()


@settings(max_examples=25)
@given(st.integers(0, 99), st.lists(st.integers(-1, 2), max_size=12))
def test_advice_follows_picks_and_undos(seed, moves):
    instance = league(3, 3, 10, noise=1, seed=seed)
    draft = LiveDraft.of(instance, 2, (), None)
    for move in moves:
        draft = (
            undo(draft) if move < 0 or not draft.offered else draft.take(draft.offered[move - 1])
        )
        first_look, draft = draft.advice, settled(draft)
        assert draft.advice == advise(instance, 2, history=draft.play.picks)
        assert first_look == draft.advice[: len(first_look)]


def test_the_room_records_a_pick_that_breaks_a_limit():
    capped = example().replace(categories={"a": "x"}, limits={1: {"x": (0, 0)}})
    draft = settled(LiveDraft.of(capped, 1, (), None).take("a"))
    assert len(draft.play.picks) == 1 and "No advice" in counsel(draft)
    assert undo(draft).advice[0].item == "b"


def test_enter_prefers_the_name_as_typed():
    instance = Instance({1: ["RB1", "rb1", "RB10", "..."]}, [1])
    assert intended(instance, ["rb1", "RB10"], "RB1") == "RB1"
    assert intended(instance, ["RB10"], "rb") == "RB10"
    assert intended(instance, instance.items, "...") == "..."


@pytest.fixture
def room(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return draft_room(example(), 2, history="b")


def test_a_room_reopens_whole(tmp_path):
    instance = Instance({1: ["a"], "1": ["b", "c"]}, [1, 1, "1", "1"], items="abcd")
    room = draft_room(instance, "1")
    press(room, "a", "d", "Pass")  # the second pick is off a used-up list
    room.save(tmp_path / "room.json")
    again = draft_room(tmp_path / "room.json")
    assert (again.instance, again.agent, again.history) == (instance, "1", room.history)
    assert json.loads((tmp_path / "room.json").read_text())["version"] == 1


def test_replacing_another_file_takes_a_second_press(room, tmp_path):
    (path := tmp_path / "draft-room.json").write_text("precious")
    control(room, "Save after every pick").value = True
    press(room, "e", "c")
    assert path.read_text() == "precious" and "Save again" in shown(room)
    press(room, "Save", "d")
    assert len(draft_room(path).history) == 4


def test_a_file_changed_elsewhere_is_not_overwritten(room):
    press(room, "Save")
    press(other := draft_room("draft-room.json"), "e", "Save")
    press(room, "a", "Save")
    assert draft_room("draft-room.json").history == other.history != room.history


def test_opening_over_unsaved_picks_takes_a_second_press(room):
    draft_room(other := league(2, 2, 4), 2).save("draft-room.json")
    press(room, "Open")
    assert room.instance == example() and "not saved" in shown(room)
    press(room, "Open")
    assert (room.instance, room.history, control(room, "You are").value) == (other, (), 2)
    assert len(control(room, "You are").options) == 2


def test_the_source_file_is_not_offered_for_saving(room):
    save(example(), "league.json")
    assert control(draft_room("league.json"), "File").value == "draft-room.json"


@pytest.mark.parametrize(
    ("name", "button", "message"),
    [
        ("absent/room.json", "Save", "No such file"),
        ("room.csv", "Save", "End the name with .json"),
        ("", "Save", "End the name with .json"),
        ("absent.json", "Open", "absent.json"),
        ("broken.json", "Open", "Not valid JSON"),
        ("future.json", "Open", "Upgrade"),
    ],
)
def test_file_trouble_is_a_message(room, tmp_path, name, button, message):
    (tmp_path / "broken.json").write_text('{"rankings": ')
    (tmp_path / "future.json").write_text('{"version": 99, "rankings": {}}')
    control(room, "File").value = name
    press(room, button, button)
    assert message in shown(room) and len(room.history) == 1
