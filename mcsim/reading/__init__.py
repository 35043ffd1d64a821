"""Read users' files as they are saved. `sample` leads through the steps:

cells        files, delimited, workbooks
the table    blocks (the first of several), layout
orientation  wide, long, panes (side by side)
names        header, choice
dates        clocks, dates, timeline
numbers      numerals, values
"""
