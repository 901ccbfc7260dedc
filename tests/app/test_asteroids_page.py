import workbench


def test_browsing_the_whole_catalogue(visit, tmp_path):
    tab = visit("asteroids")
    tab.wait_until_done()
    tab.wait_for_text("40,874", "overview")
    before = tab.wait_for_plot("detail")
    tab.wait_for_plot("overview")
    tab.tap(0.6, 0.8)
    tab.wait_for_plot("detail", unlike=before)
    tab.fill("filter.name_contains", "Apophis")
    tab.run()
    tab.wait_for_text("(99942) Apophis")
    saved = tab.download("Save result", tmp_path)
    assert list(workbench.load(saved)["asteroid"]) == ["(99942) Apophis"]

    tab.fill("filter.e", "many")
    tab.field("filter.e").get_by_role("alert").wait_for()
    tab.fill("filter.e", "")

    rows = (f"Rock {n},2461000.5,1.23456,0.2,2,30,{n / 200},50\n" for n in range(20_000))
    (tmp_path / "many.csv").write_text("full_name,epoch,a,e,i,om,w,ma\n" + "".join(rows))
    tab.upload(tmp_path / "many.csv")
    tab.wait_for_status("Orbits now come from many.csv")
    tab.run_and_stop()

    tab.upload(saved)
    tab.wait_for_status("Opened a saved result")
    tab.open_tab("Table", "overview")
    tab.wait_for_text("Aten", "overview")
    tab.wait_for_plot("detail")
