SMALL = {"top": 4, "lags": 1, "validation": 5, "test": 5}


def text(elements):
    return " ".join(element.value for element in elements).replace("\\", "")


def test_a_stock_that_was_not_kept_has_every_section(visit):
    app = visit("Stock", **SMALL, stock="VZ")
    assert "VZ · Verizon" in " ".join(app.selectbox(key="widget_stock").options)
    for finding in ("VZ moves with T", "with a 90% interval of", "VZ is led by", "of 5 as a sender"):
        assert finding in text(app.markdown)
    assert "VZ was not among them" in text(app.caption)
    assert not app.info


def test_a_short_history_says_what_it_lacks_and_shows_the_rest(visit):
    app = visit("Stock", **SMALL, stock="NOPE", start="2007-10-01")
    assert "NOPE is not among the stocks loaded" in text(app.warning)
    assert "most links are missed" in text(app.warning)
    assert "A forecast needs 89 rows" in text(app.markdown)
    assert "load a longer history" in text(app.info)
    assert not app.error


def test_the_network_page_lists_the_links_of_a_stock_that_is_not_on_the_ring(visit):
    app = visit("Network", **SMALL, stock="VZ", tab="Same-day links")
    assert "VZ moves with T" in text(app.markdown)
    assert app.dataframe[0].value.iloc[0][["stock", "passes"]].tolist() == ["T", True]
