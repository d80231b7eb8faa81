"""A reviewer's recomputation of a report, from the files that come with it. It imports nothing of Ivme.

`page` reads the report and keeps account of its numbers. `motions`, `tbdy` and `dynamics` compute.
`selection`, `matching` and `isolation` find each number by its label, and say what it must be. `reports`
runs them, and compares the PDF and the Turkish report with the audited one.

A number that a report gains needs a line here: `page.fact` for a summary, `page.says` for a sentence, and
`page.table` for a table. So does a label that is reworded, once the number is known to be what it now says.
"""
