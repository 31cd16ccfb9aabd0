"""Steps that a user takes in the browser."""

from playwright.sync_api import expect


def sign_in(page, username, password):
    page.goto("/login/")
    page.get_by_label("Username").fill(username)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button", name="Sign in").click()
    expect(page.get_by_role("heading", name="Projects", level=1)).to_be_visible()


def fill_dialog(page, button, submit, **values):
    """Opens a dialog, fills the fields with these labels, and submits it."""
    page.wait_for_load_state()
    if button:  # otherwise it is open already
        page.get_by_role("button", name=button, exact=True).first.click()
    dialog = page.locator("dialog[open]")
    for label, value in values.items():
        field = dialog.get_by_label(label, exact=True)
        is_select = field.evaluate("field => field.tagName == 'SELECT'")
        field.select_option(value) if is_select else field.fill(value)
    dialog.get_by_role("button", name=submit, exact=True).click()
    return dialog
