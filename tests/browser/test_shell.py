"""What every widget shares, in JupyterLab: messages, stepping, and names that stay text."""

from playwright.sync_api import expect


def test_a_refused_step_keeps_the_last_good_state(lab):
    demo = lab.open("nbs/explore/00_shell.ipynb").locator(".sqw-demo")
    expect(demo).to_contain_text("4 squared is 16")
    demo.get_by_role("button", name="Back").press("Enter")
    expect(demo.get_by_role("alert")).to_have_text("Anything but 3.")
    expect(demo).to_contain_text("4 squared is 16")
    demo.get_by_role("slider").press("ArrowRight")
    expect(demo).to_contain_text("5 squared is 25")
    expect(demo.get_by_role("alert")).to_have_count(0)
    expect(demo).not_to_contain_text("A still picture")
    assert lab.value("demo.state") == "5"


def test_names_are_neither_markup_nor_mathematics(lab):
    output = lab.show(
        "from IPython.display import HTML\n"
        "from seqalloc import Instance, best_response\n"
        "items = ['$x$', '<img src=x>', r'\\(y\\)']\n"
        "game = Instance({'<b>A</b>': items, '$z$': items}, ['<b>A</b>', '$z$'])\n"
        "display(best_response(game, '$z$'), HTML('<p id=control>$w$</p>'))"
    )
    expect(output.locator("#control mjx-container")).to_have_count(1)  # typesetting has run
    picture = output.locator(".sqa")
    for name in ("$x$", "<img src=x>", r"\(y\)", "<b>A</b>", "$z$"):
        expect(picture).to_contain_text(name)
    expect(picture.locator("img, mjx-container")).to_have_count(0)
