from visiongraph.pages.html import table


def test_a_whole_number_is_shown_as_it_would_be_typed():
    cells = table(("id", "frame", "seconds"), [(1004, 123456, 2.25)]).iter("td")
    assert [cell.text for cell in cells] == ["1004", "123456", "2.2"]
