"""Tables of points or costs, as spreadsheets and scripts write them."""
