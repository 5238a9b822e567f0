"""Reading and writing files. Each line builds on those below it.

instances, schedules, orlib    what the user opens
jobs/                          the table of jobs
shop                           what goes with it: machines, shifts and breaks, and set-ups
calendar/, setups/             their readers
exports/                       --where, --map and expressions in --column
tables/                        from cells to columns, and from headings to fields
excel/, cells/                 from a file or an object to cells with their places
writing, escapes, patterns     small services

notation and own_columns only keep the first release's pickles readable.
"""
