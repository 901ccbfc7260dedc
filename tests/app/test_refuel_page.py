from tests.app.browsing import fits_the_window


def test_in_a_browser(visit):
    tab = visit("refuel")
    tab.wait_until_done()
    before = tab.wait_for_plot("detail")
    tab.open_tab("With time", "overview")
    tab.choose_row(1)
    before = tab.wait_for_plot("detail", unlike=before)
    tab.open_tab("Onward")
    tab.wait_for_plot("detail", unlike=before)
    fits_the_window(tab)
