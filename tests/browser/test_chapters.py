"""The chapters' widgets, in JupyterLab."""

from playwright.sync_api import expect


def test_moving_a_turn_later_finds_the_crucial_policy(lab):
    widget = lab.open("nbs/paper/02_crucial.ipynb").locator(".sqw-crucial")
    verdict = widget.get_by_role("status")
    expect(widget).to_contain_text("Greedy 6 Optimum 9")
    widget.get_by_role("button", name="Earlier").click()
    expect(widget.get_by_role("alert")).to_contain_text("can only move later")
    expect(widget).to_contain_text("Greedy 6 Optimum 9")

    widget.get_by_role("slider").press("ArrowRight")
    expect(widget).to_contain_text("Greedy 8 Optimum 9")
    expect(verdict).to_contain_text("Not crucial yet")
    expect(widget.get_by_role("alert")).to_have_count(0)
    widget.get_by_role("button", name="Later").press("Enter")
    expect(widget).to_contain_text("Greedy 9 Optimum 9")
    expect(verdict).to_contain_text("Crucial: nothing is lost")
    widget.get_by_role("button", name="Later").press("Enter")
    expect(widget).to_contain_text("Greedy 7 Optimum 7 Original optimum 9")
    expect(verdict).to_contain_text("too late")

    widget.get_by_label("Move", exact=True).select_option(index=1)
    expect(widget.get_by_role("slider")).to_have_attribute("aria-valuenow", "5.0")
    widget.get_by_role("button", name="Start again").click()
    expect(widget).to_contain_text("Greedy 6 Optimum 9")


def test_stepping_through_the_table_and_choosing_a_cell(lab):
    widget = lab.show("import seqalloc\nseqalloc.explore_table()").locator(".sqw-table")
    expect(widget).to_contain_text("Cell (3, 1, 4, 1) Histories 2 Best 4")
    expect(widget).to_contain_text("+ a = 9 ★")
    expect(widget.get_by_role("img", name="The histories of cell")).to_contain_text("worth 3")

    menu = widget.get_by_label("Cell", exact=True)
    menu.focus()
    for key in ("Space", "ArrowDown", "Enter"):
        lab.page.keyboard.press(key)
    expect(widget).to_contain_text("Cell (3, 1, 4, 2) Histories 1 Best 1")
    widget.get_by_role("button", name="Back").press("Enter")
    expect(widget).to_contain_text("Cell (2, 1, 1, 2) Histories 1 Best 1")
    expect(widget).not_to_contain_text("opt*")
    expect(menu.locator("option:checked")).to_contain_text("(2, 1, 1, 2)")
    menu.select_option(index=2)
    expect(widget).to_contain_text("Cell (2, 1, 2, 1) Histories 1 Best 3")

    widget.get_by_role("button", name="Play").click()
    expect(widget).to_contain_text("Cell (3, 1, 4, 1) Histories 2 Best 4")


def test_the_slider_takes_the_ratio_towards_one_half(lab):
    widget = lab.show("import seqalloc\nseqalloc.explore_tight()").locator(".sqw-tight")
    expect(widget).to_contain_text("Truthful 6/5 Optimum 9/5 Ratio 2/3")
    widget.get_by_role("slider").press("ArrowLeft")
    expect(widget).to_contain_text("Truthful 7/6 Optimum 11/6 Ratio 7/11")
    widget.get_by_role("slider").press("Home")
    expect(widget).to_contain_text("Ratio 1001/1999 ≈ 0.5008")
    expect(widget.get_by_role("img")).to_contain_text("g3: 1/1000")


def test_names_stay_text_in_the_diagrams(lab):
    output = lab.show(
        "from seqalloc import Instance, explore_crucial, explore_table\n"
        "items, agents = ['$x$', '<img src=x>', 'c'], ['<b>A</b>', '$z$']\n"
        "game = Instance(dict.fromkeys(agents, items), [*agents, agents[0]])\n"
        "display(explore_crucial(game), explore_table(game))"
    )
    for widget in (output.locator(".sqw-crucial"), output.locator(".sqw-table")):
        for name in ("$x$", "<img src=x>", "<b>A</b>", "$z$"):
            expect(widget).to_contain_text(name)
        expect(widget.locator("img, mjx-container")).to_have_count(0)
