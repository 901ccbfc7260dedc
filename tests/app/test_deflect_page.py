from tests.app.browsing import fits_the_window


def test_in_a_browser(visit):
    tab = visit("deflect")
    tab.wait_until_done()
    before = tab.wait_for_plot("detail")
    tab.tap(0.25, 0.3)
    before = tab.wait_for_plot("detail", unlike=before)
    tab.open_tab("b-plane")
    tab.wait_for_plot("detail", unlike=before)
    fits_the_window(tab)
