from tests.app.browsing import fits_the_window

NARROW = {
    "departure.date": ["2027-08-16", "2027-11-14"],
    "arrival.date": ["2030-01-20", "2030-04-20"],
}


def test_inspect_an_alternative_and_compare_l4_with_l5(visit):
    tab = visit("route")
    tab.wait_until_done()
    tab.wait_for_plot("overview")
    best = tab.wait_for_plot("detail")
    tab.open_tab("Alternatives", "overview")
    tab.choose_row(1)
    tab.wait_for_plot("detail", unlike=best)
    tab.open_tab("Events")
    tab.wait_for_text("gravity assist")

    tab.open_tab("Trajectory")
    tab.find("from L4 and from L5")
    tab.fill_all(NARROW)
    tab.run()
    tab.wait_for_text("Best route", "overview")
    tab.choose_row(1)
    tab.open_tab("Python", "overview")
    tab.wait_for_text("wb.compare_lagrange", "overview")
    tab.wait_for_text("route='L5'", "overview")
    fits_the_window(tab)
