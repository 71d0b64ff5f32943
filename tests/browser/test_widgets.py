"""The explorer, the game and the draft room in JupyterLab: act, and check what is shown."""

from playwright.sync_api import expect

IMPORTS = "from seqalloc import Instance, beat_the_solver, draft_room, example, explore\n"


def enter(widget, label, text):
    field = widget.get_by_label(label, exact=True)
    field.fill(text)
    field.press("Enter")


def button(widget, name):
    return widget.get_by_role("button", name=name, exact=True)


def test_explore_follows_edits_and_survives_a_bad_one(lab):
    widget = lab.show(IMPORTS + "explorer = explore()\nexplorer")
    expect(widget).to_contain_text("Truthful 7 Best response 9 Gain +2")
    enter(widget, "Utilities", "b=4.5")
    expect(widget).to_contain_text("Best response 9.5 Gain +2.5")
    enter(widget, "Policy", "1324")
    expect(widget.get_by_role("alert")).to_contain_text("Unknown agent '4'")
    expect(widget).to_contain_text("Gain +2.5")
    enter(widget, "Policy", "1 1 2 3")
    expect(widget).to_contain_text("Truthful 9.5 Best response 9.5 Gain 0")
    expect(widget.get_by_role("alert")).to_have_count(0)
    widget.get_by_label("of agent").select_option("3")
    expect(widget.get_by_label("Ranking")).to_have_value("e, b, d, c, a")
    enter(widget, "Ranking", "abcde")
    widget.get_by_label("Agent", exact=True).select_option("3")
    expect(widget).to_contain_text("Truthful 2 Best response 2")
    assert lab.value("explorer.instance.policy, explorer.agent") == "((1, 1, 2, 3), 3)"
    assert lab.value("''.join(explorer.instance.rankings[3])") == "'abcde'"


def test_explore_steps_and_plays_from_the_keyboard(lab):
    widget = lab.show(IMPORTS + "explore()")
    widget.get_by_role("slider").press("ArrowLeft")
    expect(widget).to_contain_text("Turn 4: agent 2 takes b in the truthful run, and takes d")
    for key in ("Tab", "Tab", "Enter"):  # past the slider's number, to Back
        lab.page.keyboard.press(key)
    expect(widget).to_contain_text("Turn 3: agent 2 takes c in both runs")
    button(widget, "Play").press("Enter")
    expect(widget).to_contain_text("Best response: 9")
    button(widget, "Play").press("Enter")  # from the end, it starts again
    expect(widget).to_contain_text("Best response: 4 so far")
    button(widget, "Pause").press("Enter")
    expect(button(widget, "Play")).to_be_visible()


def test_the_guide_runs_and_its_widgets_are_live(lab):
    guide = lab.open("nbs/guides/03_explore.ipynb")
    button(guide.locator(".sqw-challenge"), "b · 4").click()
    expect(guide.locator(".sqw-challenge")).to_contain_text("Taking b cost nothing")
    enter(guide.locator(".sqw-explore"), "Utilities", "d=3.9")
    expect(guide.locator(".sqw-explore")).to_contain_text("Gain +0.1")
    button(guide.locator(".sqw-room"), "Undo").click()
    expect(guide.locator(".sqw-room")).to_contain_text("Eels to pick")


def test_beat_the_solver(lab):
    widget = lab.show(IMPORTS + "beat_the_solver()")
    button(widget, "a · 5").click()
    expect(widget).to_contain_text("Your total 5 Still within reach 7 Solver 9")
    expect(widget).to_contain_text("Taking a cost you 2")
    button(widget, "d · 2").click()
    expect(widget).to_contain_text("The solver wins by 2")
    button(widget, "Undo").dblclick()
    expect(widget).to_contain_text("Your total 0 Still within reach 9")
    button(widget, "Hint").click()
    expect(widget).to_contain_text("The solver would take b")
    button(widget, "b · 4").press("Enter")
    expect(widget).to_contain_text("Taking b cost nothing")
    button(widget, "a · 5").press("Space")
    expect(widget).to_contain_text("You matched the solver")


def test_the_draft_room_records_advises_and_reopens(lab):
    widget = lab.show(IMPORTS + "room = draft_room(example('draft'), 'Crows')\nroom")
    advice = widget.locator(".sq-list td:first-child")
    favourite = advice.first.inner_text()
    enter(widget, "Search", favourite.lower())  # a rival takes it, against the forecast
    expect(widget).to_contain_text(f"Last: Ants took {favourite}")
    expect(advice).to_have_count(5)
    assert favourite not in advice.all_inner_texts()
    enter(widget, "Search", favourite)
    expect(widget.get_by_role("alert")).to_contain_text("'Ants' already took it at turn 1")
    button(widget, "Undo").click()
    expect(advice.first).to_have_text(favourite)
    widget.get_by_label("Search").fill("")
    button(widget, "Skip to my turn").click()
    button(widget, favourite).click()
    expect(widget).to_contain_text("Advice for turn 22")
    expect(advice).to_have_count(5)
    before = advice.all_inner_texts()
    button(widget, "Save").click()
    expect(widget).to_contain_text("To reopen it: draft_room('draft-room.json')")

    widget = lab.show("draft_room('draft-room.json')")
    expect(widget).to_contain_text(f"Doves to pick · Turn 4 of 180 Last: Crows took {favourite}")
    expect(advice).to_have_text(before)


def test_enter_waits_for_letters_typed_while_the_kernel_is_busy(lab):
    widget = lab.show(
        IMPORTS + "import time\n"
        "room = draft_room(Instance({1: ['RB1', 'RB12', 'RB123']}, [1]))\n"
        "room.children[4].children[0].observe(lambda _: time.sleep(0.3), 'value')\n"
        "room"
    )
    widget.get_by_label("Search").press_sequentially("RB123\n")
    expect(widget).to_contain_text("took RB123")


def test_names_stay_text_in_every_control(lab):
    output = lab.show(
        IMPORTS + "names = ['<img src=x>', '$x$']\n"
        "game = Instance(dict.fromkeys(names, names), names)\n"
        "display(explore(game), beat_the_solver(game), draft_room(game))"
    )
    button(output, "<img src=x>").click()
    expect(output).to_contain_text("$x$ to pick · Turn 2 of 2 Last: <img src=x> took <img src=x>")
    expect(button(output, "$x$ · 1")).to_be_visible()
    expect(output.locator(".sqw").locator("img, mjx-container")).to_have_count(0)
